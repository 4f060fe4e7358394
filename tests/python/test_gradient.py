"""The gradient, standardized residuals and draws, as Python hands them over."""

import pickle

import dkf
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

RANDOM = np.random.default_rng(1)
MATRICES = dict(A=np.array([[0.9, 0.3], [-0.2, 0.5]]), B=np.array([[1.0], [2.0]]), Q=np.diag([1.0, 2.0]),
                C=RANDOM.normal(size=(3, 2)), R=np.diag([1.0, 2.0, 3.0]))
Y, U = RANDOM.normal(size=(9, 3)), RANDOM.normal(size=(9, 1))
Y[2, 1] = np.nan


def after(x0=(1.0, 2.0), varying=None, **changes):
    f = dkf.Filter(dkf.Model(**{**MATRICES, **changes}), x0, np.eye(2), history=True)
    f.run(Y, U, varying=varying)
    return f


def slope(function, at, direction):
    return (function(at + 1e-5 * direction) - function(at - 1e-5 * direction)) / 2e-5


@pytest.mark.parametrize("name", ["A", "B", "C", "D", "E", "S", "x0"])
def test_each_gradient_is_the_right_way_round(name):
    g = after().gradient()
    at = {"E": np.eye(2), "x0": np.array([1.0, 2.0]), **MATRICES}.get(name, np.zeros_like(g[name]))
    direction = np.random.default_rng(2).normal(size=at.shape)
    want = slope(lambda value: after(**{name: value}).log_likelihood, at, direction)
    assert_allclose((g[name] * direction).sum(), want, rtol=1e-6)
    assert not g.restricted


def test_the_steps_match_the_varying_matrices():
    C, direction = np.random.default_rng(3).normal(size=(2, 9, 3, 2))
    g = after(varying=dict(C=C)).gradient(steps=True)
    want = slope(lambda value: after(varying=dict(C=value)).log_likelihood, C, direction)
    assert_allclose((g.steps["C"] * direction).sum(), want, rtol=1e-6)
    assert_allclose(g.steps["C"].sum(axis=0), g["C"], rtol=1e-12)


def test_a_matrix_that_changes_its_size_has_steps_but_no_sum():
    f = after()
    f.observe_with(y=[1.0], C=[1.0, 1.0], R=2.0)
    g = pickle.loads(pickle.dumps(f.gradient(steps=True)))
    assert [R.shape for R in g.steps["R"][-2:]] == [(3, 3), (1, 1)]
    assert g.steps["A"].shape == (10, 2, 2) and not g.steps["A"][-1].any()
    assert "R" not in g
    with pytest.raises(dkf.Error, match="steps=True gives it for each step"):
        g["R"]


def test_what_was_not_asked_for_is_a_missing_key_with_a_reason():
    g = after().gradient(dynamics=False)
    assert set(g) == {"B", "D", "Q", "R", "S", "x0", "P0"}
    with pytest.raises(KeyError, match="needs dynamics=True"):
        g["A"]
    with pytest.raises(KeyError, match="steps=True"):
        g.steps["Q"]


def test_a_singular_E_restricts_the_gradient():
    assert after(E=np.diag([1.0, 0.0])).gradient().restricted


def test_leaving_a_reading_out_lowers_the_residual_by_its_square():
    f = after()
    z = [e.standardized[1] for e in f.smooth(standardized=True)]
    assert np.isnan(z[3][1])
    without, y = dkf.Filter(dkf.Model(**MATRICES), [1, 2], np.eye(2)), Y.copy()
    y[4, 2] = np.nan
    without.run(y, U)
    assert_allclose(f.residual - without.residual, z[5][2] ** 2, rtol=1e-10)


def test_a_boundary_problem_has_no_standardized_residuals():
    with pytest.raises(dkf.Error, match="standardized=True"):
        after().smooth(dkf.Boundary(np.eye(2), -np.eye(2), [0, 0], np.eye(2)), standardized=True)


def test_draws_of_the_last_times_are_those_of_all():
    f = after()
    draws = f.draw(3, seed=-4)
    assert draws.shape == (3, 10, 2)
    assert_allclose(f.draw(3, seed=-4, times=2), draws[:, -2:], rtol=1e-13)
    assert_array_equal(f.draw(3, seed=-4), draws)
    assert f.draw(0, seed=1).shape == (0, 10, 2)
    with pytest.raises(dkf.Error, match="the history has 10"):
        f.draw(1, seed=1, times=11)
