"""Times the solvers on a flexible structure in mixed units, sampled by the matrix exponential.

A ratio is NaN where scipy fails or disagrees.
Run it with the dkf package on the path, and OPENBLAS_NUM_THREADS=1.
"""

import time
from collections.abc import Callable

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

import dkf

Array = NDArray[np.float64]
STAGES = 50


def seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(7):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def structure(n: int) -> tuple[Array, Array, Array]:
    """Damped modes from 1 to 1000 rad/s, with two forces and two sensors, in units from 1e-3 to 1e3."""
    random = np.random.default_rng(n)
    modes = [[[0, 1], [-w * w, -0.1 * w]] for w in np.logspace(0, 3, n // 2)]
    units = 10 ** random.uniform(-3, 3, (n, 1))
    A = scipy.linalg.expm(1e-2 * units * scipy.linalg.block_diag(*modes) / units.T)
    return A, units * random.normal(size=(n, 2)), random.normal(size=(2, n)) / units.T


def refuse(model: dkf.Model) -> None:
    try:
        dkf.solve_are(model)
    except dkf.Error as error:
        if error.status == dkf.Status.ERR_NO_SOLUTION:
            return
    raise AssertionError("the hidden integrator was missed")


def textbook_stages(A: Array, B: Array, Q: Array) -> Array:
    X = 0 * Q
    for _ in range(STAGES):
        W = X + Q
        X = A.T @ (W - W @ B @ np.linalg.solve(np.eye(2) + B.T @ W @ B, B.T @ W)) @ A
    return X


def require_agreement(got: Array, want: Array) -> None:
    np.testing.assert_allclose(got, want, rtol=0, atol=1e-5 * abs(want).max())


def measure(n: int) -> dict[str, float]:
    A, B, C = structure(n)
    Q, R = B @ B.T, np.eye(2)
    model = dkf.Model(A=A, Q=Q, C=C, R=R)
    drifting = scipy.linalg.block_diag(A[1:, 1:], 1)
    hidden = dkf.Model(A=drifting, Q=Q, C=C * (np.arange(n) < n - 1), R=R)
    one_sensor = dkf.Model(A=A, Q=Q, C=C[:1], R=1)

    def by_scipy() -> Array:
        return np.asarray(scipy.linalg.solve_discrete_are(A.T, C.T, Q, R))

    X = A @ dkf.solve_are(model).P @ A.T + Q
    try:
        require_agreement(X, by_scipy())
        scipys_time = seconds(by_scipy)
    except (ValueError, AssertionError):
        scipys_time = np.nan
    require_agreement(dkf.solve_lq(A.T, C.T, Q, R, horizon=STAGES).cost_matrix, textbook_stages(A.T, C.T, Q))

    solve = seconds(lambda: dkf.solve_are(model))
    return {
        "A solve, times as fast as scipy's": scipys_time / solve,
        "A refusal, in solves": seconds(lambda: refuse(hidden)) / solve,
        "An analysis with one sensor, ms": 1e3 * seconds(lambda: dkf.analyze(one_sensor)),
        "A finite LQ stage, in textbook stages in NumPy":
            seconds(lambda: dkf.solve_lq(A.T, C.T, Q, R, horizon=STAGES))
            / seconds(lambda: textbook_stages(A.T, C.T, Q)),
    }


if __name__ == "__main__":
    sizes = (16, 32, 64, 128, 256)
    columns = [measure(n) for n in sizes]
    print("| States |", " | ".join(map(str, sizes)), "|\n| --- |" + " --: |" * len(sizes))
    for row in columns[0]:
        print(f"| {row} |", " | ".join(f"{column[row]:.3g}" for column in columns), "|")
