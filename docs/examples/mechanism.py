"""Estimates the force in a linkage, of index 3, from one position that is read at uneven times.

A mass on a spring is tied by a lever to a second mass, which moves half as far and is pushed by gusts.
Given a file name, it draws the result:

    python3 docs/examples/mechanism.py docs/mechanism.png
"""

import sys

import dkf
import numpy as np
from scipy.linalg import expm

# x = (p1, p2, v1, v2, the force in the link, the gust)
E = np.diag([1, 1, 3, 4, 0, 1])
A: list[list[float]]
A = [[0, 0, 1, 0, 0, 0],
     [0, 0, 0, 1, 0, 0],
     [-8, 0, -1, 0, -1, 0],  # the first mass, with its spring and damper
     [0, 0, 0, 0, 2, 1],     # the second
     [1, -2, 0, 0, 0, 0],    # the lever: p1 = 2 p2
     [0, 0, 0, 0, 0, -0.2]]  # a gust lasts about five seconds
linkage = dkf.Continuous(E=E, A=A, Q=np.diag([0, 0, 0, 0, 0, 2]), C=[1, 0, 0, 0, 0, 0], R=0.01**2)
assert linkage.index == 3

# The truth: the same equations, reduced to s = (p1, v1, gust) and sampled by Van Loan's method.
rates = np.array([[0, 1, 0], [-2, -0.25, 0.125], [0, 0, -0.2]])
spread = np.array([[1, 0, 0], [0.5, 0, 0], [0, 1, 0], [0, 0.5, 0], [-2, -0.25, -0.375], [0, 0, 1]])
blocks = expm(0.05 * np.block([[-rates, np.diag([0, 0, 2])], [np.zeros((3, 3)), rates.T]]))
transition, noise = blocks[3:, 3:].T, np.linalg.cholesky(blocks[3:, 3:].T @ blocks[:3, 3:])
random, path = np.random.default_rng(3), [np.array([1.0, 0, 0])]
for _tick in range(600):
    path.append(transition @ path[-1] + noise @ random.normal(size=3))
clock, truth = 0.05 * np.arange(601), np.array(path) @ spread.T
read = np.sort(random.choice(np.r_[1:300, 380:601], 90, replace=False))  # none for four seconds
times, y = clock[read], truth[read, 0] + 0.01 * random.normal(size=90)

f = dkf.Filter(linkage.sample(1), np.zeros(6), 4 * np.eye(6), history=True)
x, variances = linkage.run(f, 0, times, y)[:2]

assert variances is not None
assert abs(x - x[:, [0, 2, 5]] @ spread.T).max() < 1e-12  # the lever's equation and its two derivatives
misfit = np.mean((x - truth[read]) ** 2 / variances)
print(f"the mean squared error is {misfit:.2f} of the variance")
assert 0.5 < misfit < 1.6  # the errors are correlated in time

if len(sys.argv) > 1:
    from matplotlib.figure import Figure

    smoothed = f.smooth()
    figure = Figure(figsize=(8, 4.4), layout="constrained")
    above, below = figure.subplots(2, sharex=True)
    above.plot(clock, truth[:, 0], color="0.6", linewidth=1, label="truth")
    above.plot(times, y, ".", color="0.2", label="readings")
    above.set(ylabel="position, m")
    below.plot(clock, truth[:, 4], color="0.6", linewidth=1)
    below.errorbar(times, smoothed.states[1:, 4], 2 * np.sqrt(smoothed.variances[1:, 4]), fmt=".",
                   linewidth=0.8, label="smoothed, with two standard deviations")
    below.set(xlabel="time, s", ylabel="force in the link, N")
    for axes in (above, below):
        axes.legend(ncols=2, frameon=False)
    figure.savefig(sys.argv[1], dpi=100)
