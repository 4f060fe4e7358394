"""The README's comparison with statsmodels and scipy, on problems whose answers are known in closed form.

It prints each library's relative error, and fails if that of libdkf is large. statsmodels may be absent.
"""

import importlib.util
from collections.abc import Callable

import dkf
import numpy as np
import scipy.linalg
from numpy.typing import NDArray

Array = NDArray[np.float64]
random = np.random.default_rng(1)


def report(problem: str, want: Array, ours: Array, peer: str, theirs: Callable[[], Array]) -> None:
    def error(got: Array) -> float:
        return float(np.abs(got - want).max() / np.abs(want).max())

    verdict = f"{error(theirs()):.0e}" if importlib.util.find_spec(peer) else "is not installed"
    print(f"{problem}: libdkf {error(ours):.0e}, {peer} {verdict}")
    assert error(ours) < 1e-12


def by_statsmodels(A: Array, C: Array, R: float, y: Array, P0: Array | None) -> Array:
    from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

    model = KalmanSmoother(k_endog=1, k_states=len(A), tolerance=0)  # no steady shortcut
    model.bind(y[:, None].copy())
    model["transition"], model["design"], model["obs_cov"] = A, C[None], [[R]]
    if P0 is None:
        model.initialize_diffuse()
    else:
        model.initialize_known(np.zeros(len(A)), P0)
    return np.asarray(model.smooth().smoothed_state[:, 0])


def first_state(problem: str, steps: int, A: Array, C: Array, R: float, P0: Array | None = None) -> None:
    """With no process noise, the smoothed first state is a least-squares fit."""
    design = np.array([C @ np.linalg.matrix_power(A, k) for k in range(steps)])
    y = design @ random.normal(size=len(A)) + np.sqrt(R) * random.normal(size=steps)
    f = dkf.Filter(dkf.Model(A=A, Q=0 * A, C=C, R=R), None if P0 is None else 0 * C, P0, history=True)
    f.observe(y[0])
    f.run(y[1:])
    report(problem, np.linalg.lstsq(design, y, rcond=None)[0], f.smooth()[0].state, "statsmodels",
           lambda: by_statsmodels(A, C, R, y, P0))


angles = 2 * np.pi / 365.25 * np.arange(1, 4)
year = scipy.linalg.block_diag(1, *[[[np.cos(a), np.sin(a)], [-np.sin(a), np.cos(a)]] for a in angles])
first_state("Three harmonics of the year", 730, year, np.array([1.0, 1, 0, 1, 0, 1, 0]), 1)

trend = np.array([[1.0, 1], [0, 1]])
first_state("A wide prior and a precise sensor", 100, trend, np.array([1.0, 0]), 1e-6, 1e12 * np.eye(2))

# A random walk has the predicted variance X with X² = q (X + 1).
q, one = 1e-24, np.eye(1)
exact = q / 2 + np.sqrt(q + q * q / 4)
report("A slow drift", exact * one, dkf.solve_dare(one, one, q * one, one), "scipy",
       lambda: np.asarray(scipy.linalg.solve_discrete_are(one, one, q * one, one)))
