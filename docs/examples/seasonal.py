"""Fits a trend and a season to the monthly carbon dioxide at Mauna Loa, and forecasts it.

The series (Keeling and Whorf 2004) comes with statsmodels, which also checks the optimum. Given a file name,
this draws the forecast, and times both fits.

    python3 docs/examples/seasonal.py docs/seasonal.png
"""

import sys
import time
import timeit
from collections.abc import Callable
from typing import Any

import dkf
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import ndtri
from statsmodels.datasets import co2
from statsmodels.tsa.statespace.structural import UnobservedComponents

Vector = NDArray[np.float64]

series = co2.load_pandas().data["co2"].resample("MS").mean()  # 526 months, of which 5 are missing
y = series.to_numpy()

# The state is the level, its slope, and the last 11 effects of the season. Any 12 add up to a small noise.
A, C = np.zeros((13, 13)), np.zeros(13)
A[:2, :2], A[2, 2:], A[3:, 2:-1] = [[1, 1], [0, 1]], -1, np.eye(10)
C[[0, 2]] = 1
NAMES = "irregular", "level", "slope", "season"


def model(variances: Vector) -> dkf.Model:
    return dkf.Model(A=A, C=C, R=variances[0], Q=np.diag([*variances[1:], *[0] * 10]))


f = dkf.Filter(model(np.ones(4)), history=True)


def log_likelihood(variances: Vector) -> float:
    f.set_model(model(variances))
    f.reset()
    f.run(y, variances=False)
    return f.log_likelihood


def misfit(logarithms: Vector) -> tuple[float, Vector]:
    variances = np.exp(logarithms)
    value = log_likelihood(variances)
    g = f.gradient(dynamics=False)
    return -value, -variances * [g["R"][0, 0], *g["Q"].diagonal()[:3]]


def fit(start: Vector) -> Any:
    return minimize(misfit, np.log(start), jac=True, method="L-BFGS-B")


peer = UnobservedComponents(y, "local linear trend", seasonal=12, use_exact_diffuse=True)
best = fit(peer.start_params)
variances = np.exp(best.x)
# Differences of the gradient give the observed information.
information = np.array([misfit(best.x + h)[1] - misfit(best.x - h)[1] for h in 1e-4 * np.eye(4)]) / 2e-4
errors = variances * np.sqrt(np.linalg.inv(information).diagonal())
for name, variance, error in zip(NAMES, variances, errors):
    print(f"{name:9} variance {variance:.3g}, standard error {error:.2g}")

theirs = peer.fit(disp=False, cov_type="approx")
assert -best.fun > log_likelihood(theirs.params) - 1e-6
assert np.allclose(variances, theirs.params, rtol=0, atol=0.05 * errors)
assert np.allclose(errors, theirs.bse, rtol=0.05)

log_likelihood(variances)
ahead = f.look_ahead(60)
forecast = ahead.states[1:] @ C
margin = ndtri(0.975) * np.sqrt(ahead.covariances[1:] @ C @ C + variances[0])
band = peer.smooth(variances).get_forecast(60).conf_int()
assert np.allclose(band, np.transpose([forecast - margin, forecast + margin]), rtol=1e-9)

if len(sys.argv) > 1:
    from matplotlib.figure import Figure

    def seconds(work: Callable[[], object]) -> float:
        return min(timeit.repeat(work, timer=time.process_time, number=1, repeat=10))

    for name, start in {"its own start": peer.start_params, "variances of 1": np.ones(4)}.items():
        ours = seconds(lambda: fit(start))
        other = seconds(lambda: peer.fit(start, disp=False, return_params=True))
        gain = -fit(start).fun - log_likelihood(peer.fit(start, disp=False, return_params=True))
        print(f"statsmodels takes {other:.3f} s from {name}; this {ours:.3f} s, and ends {gain:.0e} higher")

    years = series.index[0].year + (series.index[0].month - 1 + np.arange(len(y) + 60)) / 12
    past, future = years[:len(y)], years[len(y):]
    figure = Figure(figsize=(8, 3.4), layout="constrained")
    axes = figure.subplots()
    axes.plot(past[-120:], y[-120:], ".", color="0.4", label="monthly mean")
    axes.plot(future, forecast, color="C0", label="forecast")
    axes.fill_between(future, forecast - margin, forecast + margin, color="C0", alpha=0.2, linewidth=0,
                      label="95% band")
    axes.set(xlabel="year", ylabel="CO$_2$, ppm")
    axes.legend(frameon=False, loc="upper left")
    figure.savefig(sys.argv[1], dpi=100)
