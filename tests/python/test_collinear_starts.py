"""Well-posed series with no prior whose first readings are nearly collinear, against dense least squares."""

import dkf
import numpy as np
import pytest
from reference import least_squares
from scipy.interpolate import BSpline
from scipy.linalg import block_diag

pytestmark = pytest.mark.filterwarnings("error")
STEPS, R = 240, 0.01
TIMES = np.arange(STEPS)


def turn(angle):
    return np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


def regression(X, drift=0.0):
    return np.eye(X.shape[1]), drift * np.eye(X.shape[1]), X


def component(A, Q):
    """Its first state is read."""
    A = np.atleast_2d(A)
    return A, np.atleast_2d(Q), np.tile(np.eye(len(A))[0], (STEPS, 1))


def joined(*parts):
    A, Q, rows = zip(*parts)
    return block_diag(*A), block_diag(*Q), np.hstack(rows)


def chebyshev(random):
    return regression(np.polynomial.chebyshev.chebvander(np.linspace(-1, 1, STEPS), random.integers(5, 12)))


def splines(random):
    knots = np.r_[[0] * 3, np.linspace(0, STEPS, random.integers(4, 10)), [STEPS] * 3]
    return regression(BSpline.design_matrix(TIMES, knots, 3).toarray())


def bumps_in_mixed_units(random):
    count = random.integers(4, 9)
    bumps = np.exp(-((TIMES[:, None] / STEPS - np.linspace(0, 1, count)) * count) ** 2)
    return regression(bumps * 10 ** random.uniform(-3, 3, count))


def slowly_drifting_waves(random):
    phase = 2 * np.pi * TIMES[:, None] / random.uniform(90, 200) * [1, 2]
    return regression(np.c_[np.ones(STEPS), np.cos(phase), np.sin(phase)], 10 ** random.uniform(-12, -6))


def level_with_a_ramp_and_a_break(random):
    ramp = 1 / (1 + np.exp((random.uniform(60, 120) - TIMES) / random.uniform(1, 4)))
    return joined(component(1.0, 1e-3), regression(np.c_[ramp, TIMES > 150, np.exp(-TIMES / 30)]))


def growth_and_fixed_cycles(random):
    cycles = (component(turn(2 * np.pi * j / random.uniform(100, 160)), np.zeros((2, 2))) for j in (1, 2, 3))
    return joined(component(0.6, 1e-2), component(random.uniform(1.03, 1.05), 0.0), *cycles)


def filtered(A, Q, rows, y, **options):
    model = dkf.Model(A=A, Q=Q, C=rows[0], R=R)
    f = dkf.Filter(model, **options)
    for row, reading in zip(rows, y):
        model.set(C=row)
        f.set_model(model)
        f.step(reading)
    return f


def assert_same(estimate, mean, variances):
    np.testing.assert_allclose((estimate.state - mean) / np.sqrt(variances), 0, atol=1e-7)
    np.testing.assert_allclose(estimate.variances, variances, rtol=1e-7)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("family", [chebyshev, splines, bumps_in_mixed_units, slowly_drifting_waves,
                                    level_with_a_ramp_and_a_break, growth_and_fixed_cycles])
def test_the_filter_and_the_smoother_give_least_squares(family, seed):
    random = np.random.default_rng(seed)
    A, Q, rows = family(random)
    y = np.where(random.random(STEPS) < 0.1 * (seed % 2), np.nan, 0.1 * random.standard_normal(STEPS) + 3)
    log_likelihood, residual, first, last = least_squares(A, Q, rows, R, y)
    f = filtered(A, Q, rows, y, history=seed >= 2)
    assert f.log_likelihood == pytest.approx(log_likelihood, rel=1e-9)
    assert f.residual == pytest.approx(residual, rel=1e-9)
    assert f.degrees_of_freedom == np.isfinite(y).sum() - len(A)
    assert_same(f, *last)
    if seed >= 2:
        assert_same(f.smooth()[1], *first)


def test_the_innovations_of_collinear_regressors_are_the_recursive_residuals():
    """The third regressor is the sum of the others, so rounding is all that T ever knows of one direction."""
    random = np.random.default_rng(5)
    X, y = random.standard_normal((30, 2)), random.standard_normal(30)
    f = dkf.Filter(dkf.Model(A=np.eye(3), Q=np.zeros((3, 3))))
    for k in range(30):
        f.observe_with(y[k], C=[*X[k], X[k].sum()], R=1)
        assert len(f.innovation) == (k >= 2)
        if k >= 2:
            spread = np.sqrt(1 + X[k] @ np.linalg.solve(X[:k].T @ X[:k], X[k]))
            surprise = y[k] - X[k] @ np.linalg.lstsq(X[:k], y[:k], rcond=None)[0]
            assert f.innovation[0] == pytest.approx(surprise / spread, abs=1e-10)
    assert (f.unknown_count, f.degrees_of_freedom) == (1, 28)


@pytest.mark.parametrize("gap", [30, 2500])
@pytest.mark.parametrize("modes", [(1.0, 0.1), (1.5, 0.6)])
def test_a_gap_at_the_start_tells_nothing_however_long_it_is(modes, gap):
    A = turn(0.4) @ np.diag(modes) @ turn(-0.4)
    model, y = dkf.Model(A=A, Q=np.eye(2), C=[1, 0], R=R), np.sin(np.arange(8.0))
    late, prompt = dkf.Filter(model), dkf.Filter(model)
    late.run(np.full(gap, np.nan))
    assert late.unknown_count == 2
    assert late.log_likelihood == pytest.approx(0, abs=1e-8)
    late.run(y)
    prompt.run(y)
    assert_same(late, prompt.state, prompt.variances)
    assert late.residual == pytest.approx(prompt.residual, rel=1e-9)
    if gap == 30:
        assert late.log_likelihood == pytest.approx(prompt.log_likelihood - gap * np.log(np.prod(modes)))


def test_an_unstable_mode_without_noise_that_an_input_holds_down_stays_right():
    """The state stays near one, while what it would be for a known start passes 1e100."""
    steps = 600
    x = np.cos(np.arange(steps + 1.0))
    f = dkf.Filter(dkf.Model(A=np.diag([1.5, 1]), B=[1, 0], Q=np.zeros((2, 2)), C=[1, 1], R=1))
    f.run(x[1:] + 2, x[1:] - 1.5 * x[:-1])
    np.testing.assert_allclose(f.state, [x[-1], 2], atol=1e-9)
    # Going back the mode dies away, so the readings' weights on it are a geometric series.
    np.testing.assert_allclose(f.covariance, np.linalg.inv([[1.8, 3], [3, steps]]), rtol=1e-10)


@pytest.mark.parametrize("weight", [1e-3, 1e-12])
@pytest.mark.parametrize("prior", [None, 1.0])
def test_a_moving_average_whose_newest_weight_is_small(weight, prior):
    taps, y = np.array([weight, 0, 1]), np.random.default_rng(6).standard_normal(100)
    start = (np.zeros(3), np.eye(3)) if prior else ()
    f = dkf.Filter(dkf.Model(A=np.eye(3, k=-1), Q=np.diag([1, 0, 0]), C=taps, R=0), *start)
    f.run(y)
    H = np.eye(100, 102) + weight * np.eye(100, 102, k=2)
    free = 0 if prior else 2  # x(1) holds two shocks from before the start
    rest = np.linalg.qr(H[:, :free], mode="complete")[0][:, free:]
    K = rest.T @ H[:, free:] @ H[:, free:].T @ rest
    assert f.residual == pytest.approx(y @ rest @ np.linalg.solve(K, rest.T @ y), rel=1e-9)


@pytest.mark.parametrize("width", [1e12, 1e20, 1e40])
def test_a_wide_prior_is_a_prior(width):
    f = dkf.Filter(dkf.Model(A=np.eye(2), Q=np.zeros((2, 2)), C=[1, 1], R=1e-6), [0, 0], width * np.eye(2))
    f.step(1)
    assert (f.unknown_count, f.degrees_of_freedom) == (0, 1)
    assert f.variances == pytest.approx([width / 2] * 2)
    assert f.log_likelihood == pytest.approx(-np.log(4 * np.pi * width) / 2)
