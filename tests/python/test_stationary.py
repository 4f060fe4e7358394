"""The stationary start, against the exact likelihood of a differenced series."""

import pickle

import dkf
import numpy as np
import pytest
import scipy.linalg
import scipy.stats
from numpy.testing import assert_allclose
from statsmodels.tsa.statespace.sarimax import SARIMAX


def test_a_stable_model_starts_from_its_stationary_distribution():
    f = dkf.Filter(dkf.Model(E=2, A=1, B=3, Q=3, C=1, R=1))
    f.reset_stationary(u=1)
    assert_allclose([f.state[0], f.variances[0]], [3, 1], rtol=1e-13)
    f.reset_stationary()
    assert f.state[0] == 0


@pytest.mark.parametrize("period", [4, 12, 24])
def test_a_seasonal_arima_in_companion_form_has_the_likelihood_of_its_differences(period):
    lag = np.eye(period + 1)
    differences = np.convolve([1, -1], lag[0] - lag[period])
    polynomial = np.convolve(differences, [1, -0.6])
    n = len(polynomial) - 1
    A = np.vstack([-polynomial[1:], np.eye(n)[:-1]])
    f = dkf.Filter(dkf.Model(A=A, Q=np.diag(np.eye(n)[0]), C=np.eye(n)[0], R=0))
    f.reset_stationary()
    assert f.unknown_count == period + 1

    y = np.random.default_rng(period).normal(size=80).cumsum()
    f.run(y[:period + 1])
    start = f.log_likelihood
    f.run(y[period + 1:])
    rest = np.convolve(y, differences, "valid")
    covariance = scipy.linalg.toeplitz(0.6 ** np.arange(len(rest))) / (1 - 0.6**2)
    want = scipy.stats.multivariate_normal(cov=covariance).logpdf(rest)
    assert_allclose(f.log_likelihood - start, want, rtol=1e-9)


@pytest.mark.parametrize("differences", [0, 1])
def test_an_arima_has_the_score_of_statsmodels(differences):
    ar, ma, variance = 0.7, 0.4, 1.5
    y = np.random.default_rng(1).normal(size=200)
    noise = np.array([0, 1, ma])
    A, C = np.array([[1, 1, 0], [0, ar, 1], [0, 0, 0]]), np.array([differences, 1, 0])
    own = slice(1 - differences, 3)
    f = dkf.Filter(dkf.Model(A=A[own, own], Q=variance * np.outer(noise, noise)[own, own], C=C[own], R=0),
                   history=True)
    f.reset_stationary()
    f.run(np.cumsum([0, *y]) if differences else y)
    want = SARIMAX(y, order=(1, 0, 1), tolerance=0).score([ar, ma, variance])
    for g in f.gradient(), pickle.loads(pickle.dumps(f)).gradient():
        along = g["Q"] @ noise[own]
        assert_allclose([g["A"][-2, -2], 2 * variance * along[-1], noise[own] @ along], want, rtol=1e-7)
        assert g.restricted == bool(differences)
