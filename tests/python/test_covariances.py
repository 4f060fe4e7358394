"""Covariances as people compute them are taken as they are meant, and mistakes are refused."""

import dkf
import numpy as np
import pytest
import scipy.linalg as sl
from numpy.testing import assert_allclose, assert_array_equal


def as_taken(P):
    n = len(P)
    return dkf.Filter(dkf.Model(A=np.eye(n), Q=np.zeros((n, n))), np.zeros(n), P).covariance


def error_on_unit_diagonal(found, P):
    deviations = np.sqrt(np.diag(P))
    return abs((found - P) / np.outer(deviations, deviations)).max()


def low_rank(n, rank, random):
    G = random.normal(size=(n, rank)) * 10 ** random.uniform(-6, 6, (n, 1))
    return G @ G.T


def smooth_kernel(n, rank, random):
    t = np.sort(random.uniform(0, rank / 3, n))
    return np.exp(-np.subtract.outer(t, t) ** 2)


ROUNDINGS = {"single": np.float32, "eight digits": np.vectorize(lambda entry: float(f"{entry:.8g}"))}


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize("family", [low_rank, smooth_kernel])
@pytest.mark.parametrize("n, rank", [(2, 1), (3, 1), (6, 2), (6, 5), (20, 3), (20, 15), (100, 1), (100, 60)])
def test_short_digits_cost_each_variance_only_its_own_last_ones(rounding, family, n, rank):
    random = np.random.default_rng(n + rank)
    for _ in range(400 // n):
        P = family(n, rank, random)
        assert error_on_unit_diagonal(as_taken(ROUNDINGS[rounding](P)), P) < 1e-6 * n


def van_loan(F, Qc, dt):
    n = len(F)
    whole = sl.expm(np.block([[-F, Qc], [np.zeros((n, n)), F.T]]) * dt)
    return whole[n:, n:].T @ whole[:n, n:]


@pytest.mark.parametrize("n", [3, 8, 30, 80])
def test_the_output_of_solvers_is_taken_to_its_own_accuracy(n):
    random = np.random.default_rng(n)
    noise = np.diag(np.eye(n)[0])
    chain = np.eye(n, k=-1)
    diffusion = chain + chain.T - 2 * np.eye(n)
    for dt in 10 ** random.uniform(-3, 0, 8):
        seasonal = chain.copy()
        seasonal[0, 0], seasonal[0, -1] = random.uniform(-0.9, 0.9), dt / 100
        for P in (van_loan(chain, noise, dt), van_loan(diffusion, noise, dt),
                  sl.solve_continuous_lyapunov(diffusion * dt, -noise),
                  sl.solve_discrete_lyapunov(seasonal.T, noise, "bilinear"),
                  sl.solve_discrete_lyapunov(sl.expm(diffusion), noise * dt)):
            assert_allclose(as_taken(P), P, rtol=0, atol=1e-12 * P.max())


def test_a_flaw_elsewhere_leaves_tiny_variances_whole():
    tiny = 1e-40 * np.array([[4, 1e-5], [1e-5, 1e-10]])
    found = as_taken(sl.block_diag([[1, 1e-16], [2e-16, -1e-17]], tiny))
    assert_allclose(found[2:, 2:], tiny, rtol=1e-14)
    assert_allclose(found[:2, :2], np.diag([1, 0]), atol=1e-15)


MISTAKES = {
    "a negative variance": np.diag([1e6, -1e-3]),
    "only negative ones": -1e-30 * np.eye(2),
    "no variances": [[0, 1e-30], [1e-30, 0]],
    "a correlation above one": [[1, 1.0001], [1.0001, 1]],
    "the same in other units": [[1e4, 1.01], [1.01, 1e-4]],
    "one triangle": [[1, 0.5], [0, 1]],
    "three that cannot be": 1.501 * np.eye(3) - 0.501,
    "one bad direction among many": np.eye(100) - 1.01 / 100,
}


@pytest.mark.parametrize("name", MISTAKES)
def test_a_mistake_is_refused_and_the_remedy_that_it_names_works(name):
    with pytest.raises(dkf.Error, match="P0 is not .*nearest_covariance") as caught:
        as_taken(MISTAKES[name])
    assert caught.value.status == dkf.Status.ERR_COVARIANCE
    repaired = dkf.nearest_covariance(MISTAKES[name])
    assert_array_equal(repaired, repaired.T)
    assert_allclose(as_taken(repaired), repaired, rtol=0, atol=1e-12 * repaired.max())


def test_with_like_variances_the_repair_drops_the_negative_eigenvalues():
    P = np.random.default_rng(1).normal(size=(12, 12)) + 2 * np.eye(12)
    values, vectors = np.linalg.eigh((P + P.T) / 2)
    assert values[0] < -0.1
    assert_allclose(dkf.nearest_covariance(P), vectors * values.clip(0) @ vectors.T, atol=1e-13)


def test_the_repair_keeps_each_variable_in_its_own_scale():
    random = np.random.default_rng(2)
    for _ in range(100):
        G, noise = random.normal(size=(8, 3)), 1e-3 * random.normal(size=(8, 8))
        units = 10 ** random.uniform(-12, 12, 8)
        P = G @ G.T * np.outer(units, units)
        flawed = P + noise * np.sqrt(np.outer(np.diag(P), np.diag(P)))
        assert error_on_unit_diagonal(dkf.nearest_covariance(flawed), P) < 0.02


def test_a_variance_that_is_lost_in_rounding_gives_way_to_the_others():
    for lost in (-1e-16, 0, 1e-30):
        repaired = dkf.nearest_covariance([[lost, 1e-8], [1e-8, 1]])
        assert_allclose(repaired[1], [1e-8, 1], rtol=0.01)
        assert repaired[1, 1] == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize("P", [np.zeros((0, 0)), np.zeros((2, 2)), low_rank(5, 2, np.random.default_rng(3))])
def test_a_sound_covariance_comes_back_as_it_is(P):
    assert_array_equal(dkf.nearest_covariance(P), P)
