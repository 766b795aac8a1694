\ QP1 of Kouyialis and Misener. It has no feasible point, and is an example for detection.
\ The zeros make the variables appear in their own order, as in the paper's graphs.
Maximize
 c0: 3 x1 + 0 x2 + 0 x3 + 3 x4 + [ 4 x2 * x3 ] / 2
Subject To
 c1: x2 + [ x1^2 ] <= -1
 c2: x3 + [ x4^2 ] <= -1
 c3: x2 + x3 <= -1
Bounds
 0 <= x1 <= 1
 0 <= x2 <= 1
 0 <= x3 <= 1
 0 <= x4 <= 1
End
