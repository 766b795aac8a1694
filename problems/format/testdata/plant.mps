NAME plant
OBJSENSE
 MAX
ROWS
 N gain
 L curve
 G band
 E link
COLUMNS
 débit gain 3 band 1
 M1 'MARKER' 'INTORG'
 n gain 2 band 1
 M2 'MARKER' 'INTEND'
 f curve 1 band -1
 f link 1
 b gain 1 link -2
RHS
 RHS gain 5 curve 12
 RHS band 1 link 0.5
RANGES
 RNG band 3
BOUNDS
 LO BND débit -1.5
 UP BND débit 6
 UP BND n 9
 FR BND f
 BV BND b
QUADOBJ
 débit débit -1
 débit n 1
QCMATRIX curve
 débit débit 1
 débit n 1
 n débit 1
ENDATA
