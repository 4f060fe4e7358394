"""Estimates the voltage angles of a made-up network of 100,000 nodes, and finds a bad meter and an island.

Given a file name, it draws the result:

    python3 docs/examples/network.py docs/network.png
"""

import sys

import dkf
import numpy as np
import scipy.sparse as sp

# Nodes lie on a lattice. Each has a line to the left or upward, and one in five has both.
WIDTH, HEIGHT = 400, 250
random = np.random.default_rng(4)
row, column = np.divmod(np.arange(WIDTH * HEIGHT), WIDTH)
draw = random.random(row.size)
left = np.flatnonzero((column > 0) & ((draw < 0.6) | (row == 0)))
up = np.flatnonzero((row > 0) & ((draw > 0.4) | (column == 0)))
nodes = sp.eye(row.size, format="csr")
lines = sp.vstack([nodes[left] - nodes[left - 1], nodes[up] - nodes[up - WIDTH]], "csr")
flows = sp.diags(random.uniform(5, 50, lines.shape[0])) @ lines
injections = sp.csr_matrix(lines.T @ flows)

# All flows and injections are read, and the angle of node 0 is exactly zero.
C = sp.vstack([nodes[0], flows, injections], "csr")
R = sp.diags(np.r_[0, np.full(C.shape[0] - 1, 0.01**2)])
truth = 0.3 * np.sin(column / 70) * np.cos(row / 50)
y = C @ truth + np.sqrt(R.diagonal()) * random.normal(size=C.shape[0])
# One meter is wrong by 20 deviations, and those across the border of the far corner are silent.
faulty = 1 + lines.shape[0] + 100 * WIDTH + 150
y[faulty] += 0.2
corner = (row >= 190) & (column >= 310)
y[(abs(C) @ corner > 0) & (abs(C) @ ~corner > 0)] = np.nan

e = dkf.Estimator(dkf.SparseModel(C=C, R=R))
e.observe(y)
island = np.isinf(e.variances)
standardized = e.standardized
suspect = np.nanargmax(abs(standardized))
y[suspect] = np.nan
e.observe(y)

print(f"{island.sum()} nodes are unobservable; meter {suspect} is {standardized[suspect]:.0f} deviations off")
print(f"without it the cost is {e.cost:.0f}, on {e.degrees_of_freedom} degrees of freedom")
deviations = np.sqrt(e.variances)
assert suspect == faulty and (island == corner).all()
assert abs(e.cost - e.degrees_of_freedom) < 4 * np.sqrt(2 * e.degrees_of_freedom)
assert (abs(e.state - truth) <= 5 * deviations + 1e-12).all()

if len(sys.argv) > 1:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 2.9), layout="constrained")
    spread, test = figure.subplots(1, 2, width_ratios=[3, 2])
    figure.colorbar(spread.imshow(1e3 * deviations.reshape(HEIGHT, WIDTH)),
                    label="deviation of the angle, mrad")
    spread.text(355, 224, "island", ha="center")
    spread.set(xticks=[], yticks=[])
    test.hist(standardized[np.isfinite(standardized)], 80, log=True, color="0.4")
    test.annotate("the bad meter", (standardized[suspect], 1.5), (4.5, 200), arrowprops={"arrowstyle": "->"})
    test.set(xlabel="standardized residual", ylabel="meters")
    figure.savefig(sys.argv[1], dpi=100)
