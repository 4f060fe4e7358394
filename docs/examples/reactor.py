"""The batch reactor of Haseltine and Rawlings (2005), of which only the pressure is read.

From a poor prior the extended Kalman filter settles on negative concentrations. A moving horizon with bounds
finds the true ones. Given a file name, it draws both:

    python3 docs/examples/reactor.py docs/reactor.png
"""

import sys

import dkf
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
STEP, STEPS = 0.25, 100


def rate(c: Array) -> Array:
    """Of the reactions A = B + C and 2 B = C."""
    first, second = 0.5 * c[0] - 0.05 * c[1] * c[2], 0.2 * c[1]**2 - 0.01 * c[2]
    return np.array([-first, first - 2 * second, first + second])


def transition(before: Array, u: None) -> Array:
    return before + STEP * rate(before + STEP / 2 * rate(before))


random, path = np.random.default_rng(0), [np.array([0.5, 0.05, 0])]
for _ in range(STEPS):
    path.append(transition(path[-1], None) + 1e-3 * random.normal(size=3))
truth = np.array(path[1:])
y = 32.84 * truth.sum(axis=1) + 0.25 * random.normal(size=STEPS)

model = dkf.NonlinearModel(transition=transition, sensor=lambda x, u: 32.84 * x.sum(), Q=1e-6 * np.eye(3),
                           R=0.25**2)
prior = [1, 0, 4], 0.25 * np.eye(3)
extended = dkf.Estimator(model, *prior, iterations=1)
horizon = dkf.Estimator(model, *prior, window=12, lower=0)
found = np.empty((2, STEPS, 3))
for k, reading in enumerate(y):
    extended.step(reading)
    horizon.step(reading)
    found[:, k] = extended.state, horizon.state

print(f"at the end the truth is {truth[-1].round(3)}, the filter has {found[0, -1].round(3)}, "
      f"and the horizon {found[1, -1].round(3)}")
assert found[0, -1].min() < -0.01 and found[1].min() >= 0
assert abs(found[1, -1] - truth[-1]).max() < 0.03

if len(sys.argv) > 1:
    from matplotlib.figure import Figure

    figure, times = Figure(figsize=(8, 3), layout="constrained"), STEP * np.arange(1, STEPS + 1)
    titles = "extended Kalman filter", "moving horizon with bounds"
    for axes, estimates, title in zip(figure.subplots(1, 2, sharey=True), found, titles):
        axes.axhspan(-9, 0, color="0.93")
        axes.plot(times, truth, color="0.4", linewidth=0.8, linestyle="--")
        axes.plot(times, estimates, label=list("ABC"))
        axes.set(title=title, xlabel="time", ylim=(-1.1, 1.8))
    figure.axes[0].set(ylabel="concentration; the truth is dashed")
    axes.legend(ncols=3, frameon=False)
    figure.savefig(sys.argv[1], dpi=100)
