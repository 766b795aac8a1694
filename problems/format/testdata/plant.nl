g3 1 1 0	# problem plant
 4 3 1 1 1	# variables, constraints, objectives, ranges, equations
 1 1
 0 0
 2 2 2
 0 0 0 1
 1 0 1 0 0
 8 3
 0 0
 1 0 0 0 0
S4 1 scaling_factor
0 0.25
V4 0 0	# the product of the first two variables
o2
v0
v1
C0
o0
o5
v0
n2
o2
n2
v4
C1
n0
C2
n0
O0 1
o54
3
v4
o3
o77
v0
n-2
n-5
x1
1 2
r
1 12
0 1 4
4 0.5
b
0 -1.5 6
0 0 9
3
0 0 1
k3
2
4
7
J0 3
0 0
1 0
2 1
J1 3
0 1
1 1
2 -1
J2 2
2 1
3 -2
G0 3
0 3
1 2
3 1
