\ Every plant.* file holds this model.
Maximize
 gain: 3 débit + 2 n + 0 f + b + [ 2 débit * n - débit ^ 2 ] / 2 - 5
Subject To
 curve: f + [ débit ^ 2 + 2 débit * n ] <= 12
 band: 1 <= débit + n - f <= 4
 link: f - 2 b = 0.5
Bounds
 -1.5 <= débit <= 6
 n <= 9
 f free
Generals
 n
Binaries
 b
End
