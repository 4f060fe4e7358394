"""Shifts, and series whose matrices change, against the plain calls and the textbook filter."""

import dkf
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import block_diag

random = np.random.default_rng(1)
A, B, C, D, S = (random.normal(size=shape) / 3 for shape in [(3, 3), (3, 1), (2, 3), (2, 1), (3, 2)])
PLAIN = dict(A=A, B=B, C=C, D=D, Q=2 * np.eye(3), R=2 * np.eye(2))
MODELS = {
    "plain": PLAIN,
    "correlated": dict(PLAIN, S=S),
    "constrained": dict(PLAIN, E=np.vstack([np.eye(3), [1, 1, 1]]), A=np.vstack([A, [0, 0, 0]]),
                        B=np.vstack([B, 1]), Q=np.diag([2, 2, 2, 0])),
    "unknown input": dict(PLAIN, G=np.array([[1], [0], [2]]), H=np.array([[0], [1]])),
    "hidden state": dict(PLAIN, A=np.tril(A) + np.eye(3), C=C * [1, 1, 0]),
}
each_model = pytest.mark.parametrize("matrices", MODELS.values(), ids=MODELS)
Y, U = random.normal(size=(8, 2)), random.normal(size=(8, 1))


def side_by_side(matrices, *names):
    return np.hstack([matrices[name] for name in names if name in matrices])


@each_model
@pytest.mark.parametrize("lag", [True, 3])
def test_the_smoother_reports_each_state_with_its_shifts(matrices, lag):
    """A further input takes each shift back in the next step, so only the coordinates differ."""
    plain, moved = (dkf.Filter(dkf.Model(**matrices), history=lag) for _ in range(2))
    shifts = np.random.default_rng(2).normal(size=(9, plain.state_count))
    moved.shift(shifts[0])
    for y, u, before, shift in zip(Y, U, shifts, shifts[1:]):
        back = -side_by_side(matrices, "A", "G") @ before
        moved.set_model(dkf.Model(**dict(matrices, B=np.c_[matrices["B"], back], D=np.c_[D, [0, 0]])))
        plain.step(y, u)
        moved.step(y, [*u, 1])
        moved.shift(shift / 4)
        plain.observe(-y, u)
        moved.observe(side_by_side(matrices, "C", "H") @ shift / 4 - y, [*u, 1])
        covariance, sums = moved.covariance, moved.get_sums()[:4]
        moved.shift(shift * 3 / 4)
        assert_array_equal(moved.covariance, covariance)
        assert_array_equal(moved.get_sums()[:4], sums)

    first, last, value = np.eye(3)[:1], np.eye(3)[1:2], 0.5
    moved_value = value + first @ shifts[plain.smooth().times[0], :3] + last @ shifts[-1, :3]
    for conditions in [None, None], [dkf.Boundary(first, last, each) for each in (value, moved_value)]:
        wanted, got = (f.smooth(each, noises=True) for f, each in zip((plain, moved), conditions))
        for old, new in zip(wanted, got):
            seen = np.eye(len(old.state)) - old.unknown @ old.unknown.T
            assert_allclose(new.state, old.state + seen @ shifts[old.time], rtol=1e-9, atol=1e-9)
            assert_allclose(new.covariance, old.covariance, rtol=1e-9, atol=1e-9)
            assert_allclose(np.hstack(new.noises), np.hstack(old.noises), atol=1e-9)
    assert_allclose(moved.smooth()[-1].state, moved.state, atol=1e-12)


def test_a_shift_under_hinfinity_reaches_the_next_step_and_the_next_observe():
    f = dkf.Filter(dkf.Model(**PLAIN), np.zeros(3), np.eye(3))
    f.set_hinfinity(9, np.eye(3))
    f.step(Y[0], 0)
    f.shift(-f.state)
    assert_array_equal([f.predict(0).readings, f.predict(0, steps=0).readings], 0)


@each_model
@pytest.mark.parametrize("prior", [(), (np.ones(3), np.eye(3))], ids=["no prior", "prior"])
def test_a_series_is_its_steps(matrices, prior):
    scales = np.random.default_rng(3).uniform(1, 2, (8, 1, 1))
    varying = {name: scales * value for name, value in matrices.items()}
    y = np.where(np.arange(16).reshape(8, 2) % 5 == 3, np.nan, Y)
    whole, single = (dkf.Filter(dkf.Model(**matrices), *prior) for _ in range(2))
    run, fit = whole.clone().run(y, U, varying=varying), whole.evaluate(y, U, varying)
    assert_array_equal(fit.states, run.states)
    for k in range(8):
        single.set_model(dkf.Model(**{name: value[k] for name, value in varying.items()}))
        expected, before = single.predict(U[k]), single.log_likelihood
        single.step(y[k], U[k])
        assert_array_equal([fit.predictions[k], fit.variances[k]], [expected.readings, expected.variances])
        assert_array_equal([run.states[k], run.variances[k]], [single.state, single.variances])
        assert fit.log_likelihoods[k] == pytest.approx(single.log_likelihood - before, abs=1e-12)
    assert_array_equal(whole.get_model().A, varying["A"][-1])
    assert_array_equal(whole.gain, single.gain)


def test_a_long_regression_is_the_textbook_filter():
    steps, random = 3000, np.random.default_rng(4)  # long enough to be taken in pieces
    rows, noises, y = random.normal(size=(steps, 12)), random.uniform(1, 2, steps), random.normal(size=steps)
    x, P, Q = np.zeros(12), np.eye(12), 0.01 * np.eye(12)
    f = dkf.Filter(dkf.Model(A=np.eye(12), Q=Q), x, P)
    fit = f.evaluate(y, varying=dict(C=rows, R=noises))
    wanted = []
    for c, R, reading in zip(rows, noises, y):
        P = P + Q
        variance, error = c @ P @ c + R, reading - c @ x
        wanted.append([c @ x, variance, -0.5 * (np.log(2 * np.pi * variance) + error**2 / variance)])
        K = P @ c / variance
        x, P = x + K * error, P - np.outer(K, K) * variance
    assert_allclose(np.c_[fit.predictions, fit.variances, fit.log_likelihoods], wanted, atol=1e-11)
    assert_allclose(f.gain[:, 0], K, atol=1e-12)


@pytest.mark.parametrize("history", [False, True])
def test_a_slow_start_has_the_predictions_and_gains_of_its_steps(history):
    """Fast sampling leaves some states of these oscillators 1e9 times as uncertain as their reading."""
    turns = [[[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
             for angle in 0.05 * np.arange(1, 6)]
    f = dkf.Filter(dkf.Model(A=block_diag(*turns), Q=1e-4 * np.eye(10), C=[1, 0] * 5, R=1), history=history)
    for y in np.random.default_rng(6).normal(size=40):
        expected, twin = f.predict(), f.clone()
        f.step(y)
        twin.step(y + 1)
        response = twin.state - f.state
        assert_allclose(f.gain[:, 0], response, atol=1e-9 * abs(response).max())
        if f.innovation.size > 0:
            error = (y - expected.readings) / np.sqrt(expected.variances)
            assert_allclose(abs(error), abs(f.innovation), atol=1e-6)
    assert f.degrees_of_freedom >= 30


def test_a_forecast_band_is_a_series_without_readings():
    f = dkf.Filter(dkf.Model(**MODELS["constrained"]), np.zeros(3), np.eye(3))
    band = f.clone().evaluate(np.full((8, 2), np.nan), U)
    for steps in range(1, 9):
        expected = f.predict(U[:steps], steps)
        assert_allclose([band.predictions[steps - 1], band.variances[steps - 1]],
                        [expected.readings, expected.variances], atol=1e-12)


@pytest.mark.parametrize("varying, words", [
    (dict(Q=np.eye(3) * np.r_[[1] * 7, -1][:, None, None], E=[2 * np.eye(3)] * 8), "step 8: Q is not"),
    (dict(R=np.eye(2) * np.r_[1, np.nan, [1] * 6][:, None, None]), "step 2: R is not finite"),
    (dict(C=np.ones((7, 2, 3))), "C has the shape .* each of the 8 steps"),
    (dict(C=np.ones((2, 3, 8))), "C is 3 x 8"),
    (dict(F=np.ones(8)), "no matrix F"),
])
def test_a_refused_series_changes_nothing(varying, words):
    f = dkf.Filter(dkf.Model(**PLAIN), np.zeros(3), np.eye(3), history=2)
    f.step(Y[0], 1)
    twin = f.clone()
    with pytest.raises(dkf.Error, match=words):
        f.run(Y, U, varying=varying)
    assert_array_equal(f.gain, twin.gain)
    for each in (f, twin):
        each.undo()
        each.run(Y, U)
    assert_array_equal(f.smooth().states, twin.smooth().states)


def test_a_filter_warns_when_its_rounding_grows():
    """Exact readings invert a system whose zero is at 12, which multiplies their rounding by that."""
    model = dkf.Model(A=[[0, 0], [1, 0]], Q=np.diag([1, 0]), C=[1, -12], R=0)
    inputs = np.r_[0, np.random.default_rng(5).normal(size=30)]
    y = inputs[1:] - 12 * inputs[:-1]
    for take in (lambda f: f.run(y), lambda f: f.evaluate(y), lambda f: [f.step(each) for each in y]):
        with pytest.warns(dkf.AccuracyWarning, match="filter") as caught:
            take(dkf.Filter(model, [0, 0], np.zeros((2, 2))))
        assert caught[0].filename == __file__
