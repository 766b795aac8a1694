# Kepler solution, version 1
# Objective value = 3.875
débit 0.5
n 3
f 0.5
b 0
