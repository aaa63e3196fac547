g3 1 1 0	# two firms with the unit costs 1 and 2, and the price 12/(a + b)
 2 2 0 0 0	# variables, rows, objectives, ranges, equations
 2 0 0 2 0 0	# nonlinear rows and objectives; linear and nonlinear pairs
 0 0
 2 0 0
 0 0 0 1
 0 0 0 0 0	# discrete variables
 4 0	# entries of the J and G segments
 0 0
 0 1 0 0 0	# defined variables
V2 0 0	# 12/(a + b)^2
o3
n12
o5
o0
v0
v1
n2
C0	# 1 - b v2
o1
n1
o2
v1
v2
C1	# 2 - a v2
o1
n2
o2
v0
v2
x2
0 1
1 1
r
5 1 1
5 1 2
b
2 0
2 0
k1
2
J0 2
0 0
1 0
J1 2
0 0
1 0
