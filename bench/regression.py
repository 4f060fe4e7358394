"""Times a regression with changing coefficients from Python, beside statsmodels.

Each call builds its filter from the arrays, and gives the filtered states, the predictions, their variances
and the log-likelihood of each step. The least time of nine rounds counts.
"""

import timeit
from typing import Any

import dkf
import numpy as np
from statsmodels.tsa.statespace import kalman_filter

STEPS = 10_000


def compare(n: int) -> str:
    random = np.random.default_rng(n)
    C, y = random.normal(size=(STEPS, 1, n)), random.normal(size=(STEPS, 1))
    by_columns, unit = np.asfortranarray(C.transpose(1, 2, 0)), np.eye(n)

    def ours() -> dkf.Evaluation:
        f = dkf.Filter(dkf.Model(A=unit, Q=0.01 * unit, C=C[0], R=1), np.zeros(n), unit)
        return f.evaluate(y, varying=dict(C=C))

    def theirs() -> Any:
        f = kalman_filter.KalmanFilter(1, n, transition=unit, selection=unit, state_cov=0.01 * unit,
                                       obs_cov=[[1]])
        f.bind(y)
        f["design"] = by_columns
        f.initialize_known(np.zeros(n), 1.01 * unit)
        return f.filter()

    got, wanted = ours(), theirs()
    np.testing.assert_allclose(got.states, wanted.filtered_state.T, atol=1e-9)
    np.testing.assert_allclose(got.log_likelihoods, wanted.llf_obs, atol=1e-9)
    own, peer = np.min([[timeit.timeit(each, number=1) for each in (ours, theirs)] for _ in range(9)], axis=0)
    return f"| {n} | {1e3 * own:.1f} | {1e3 * peer:.1f} | {peer / own:.1f} |"


print("| Coefficients | libdkf, ms | statsmodels, ms | Ratio |\n| --: | --: | --: | --: |")
for coefficients in 2, 5, 10, 20:
    print(compare(coefficients))
