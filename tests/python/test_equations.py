"""The answer depends on what the equations say, and not on how they are written."""

import warnings

import dkf
import numpy as np
import pytest
from reference import covariance_filter

pytestmark = pytest.mark.filterwarnings("error")


def rod(cells, h, noisy):
    """Heat conduction by backward Euler, with noise in a few cells only."""
    eye = np.eye(cells)
    rates = (cells + 1) ** 2 * (np.eye(cells, k=1) + np.eye(cells, k=-1) - 2 * eye)
    return dict(E=eye - h * rates, A=eye, Q=h * cells**2 * eye[:, noisy] @ eye[noisy],
                C=eye[[cells // 4, -3]], R=1e-4 * np.eye(2))


def river(reaches, h, noisy):
    """Transport and dispersion by the trapezoid."""
    eye = np.eye(reaches)
    rates = 4 * (np.eye(reaches, k=-1) - eye) + np.eye(reaches, k=1) + np.eye(reaches, k=-1) - 2 * eye
    return dict(E=eye - h / 2 * rates, A=eye + h / 2 * rates, Q=h * eye[:, noisy] @ eye[noisy],
                C=eye[[reaches // 2, -1]], R=1e-2 * np.eye(2))


def mixed(model, rows):
    return dict(model, E=rows @ model["E"], A=rows @ model["A"], Q=rows @ model["Q"] @ rows.T)


@pytest.mark.parametrize("kernel", ["general", dkf.kernels()[0]])
@pytest.mark.parametrize("model", [rod(30, 1e-3, [0]), rod(70, 1e-2, [0]), rod(50, 1e-3, [20, 49]),
                                   river(40, 0.3, [0]), river(40, 0.3, [39])])
def test_an_implicit_model_with_few_noises_is_right_however_its_rows_are_combined(model, kernel):
    n, random = len(model["A"]), np.random.default_rng(0)
    y = 0.1 * random.standard_normal((50, 2))
    x, variances, log_likelihood = covariance_filter(model, np.eye(n), y)
    scales = np.diag(10 ** random.uniform(-6, 6, n))
    for form in (model, mixed(model, scales), mixed(model, np.linalg.inv(model["E"]))):
        f = dkf.Filter(dkf.Model(**form), np.zeros(n), np.eye(n))
        f.set_kernel(kernel)
        f.run(y)
        np.testing.assert_allclose((f.state - x) / np.sqrt(variances), 0, atol=1e-7)
        np.testing.assert_allclose(f.variances, variances, rtol=1e-7)
        assert f.log_likelihood == pytest.approx(log_likelihood, rel=1e-9)


@pytest.mark.parametrize("prior", [False, True])
@pytest.mark.parametrize("decay", [4.9e-18, 1e-19])
def test_a_decay_constant_in_si_units_is_no_rounding(decay, prior):
    """The atoms of a sample, and their activity. They hardly decay, so the readings are averaged."""
    model = dkf.Model(E=[[1, 10], [-decay, 1]], A=[[1, 0], [0, 0]], Q=np.zeros((2, 2)), C=[0, 1], R=12)
    f = dkf.Filter(model, *(([0, 0], np.diag([1e12 / decay**2, 0])) if prior else ()))
    f.run([1200, 1210, 1190])
    assert f.state == pytest.approx([1200 / decay, 1200], rel=1e-9)
    assert f.variances == pytest.approx([4 / decay**2, 4], rel=1e-9)


BALANCES = np.array([[1, 0], [0, 1], [0.7, 1.3]]) @ [[1, -1 / 3, -2 / 7, 0], [0, 1 / 7, 1, -1 / 3]]


def balanced(balances):
    count = len(balances)
    return dkf.Model(E=np.vstack([np.eye(4), balances]), A=np.eye(4 + count, 4), B=-np.eye(4 + count)[:, 4:],
                     Q=np.diag([0.1] * 4 + [0] * count), C=np.eye(4), R=np.eye(4))


@pytest.mark.parametrize("kernel", ["general", dkf.kernels()[0]])
def test_an_error_state_filter_may_have_a_redundant_balance(kernel):
    """What the nominal state leaves over of each balance is only rounding, and those don't add up."""
    random = np.random.default_rng(1)
    nominal = 100 * np.linalg.svd(BALANCES)[2][-1]
    errors, plain = (dkf.Filter(balanced(BALANCES[:count]), x0, np.eye(4))
                     for count, x0 in ((3, np.zeros(4)), (2, nominal)))
    errors.set_kernel(kernel)
    for y in nominal + random.standard_normal((30, 4)):
        errors.step(y - nominal, BALANCES @ nominal)
        plain.step(y, [0, 0])
        nominal = nominal + errors.state
        errors.shift(-errors.state)
    np.testing.assert_allclose(nominal, plain.state, atol=1e-10)
    assert kernel == "general" or errors.general_steps == 0
    with pytest.raises(dkf.Error, match="contradict"):
        errors.step(y - nominal, [0, 0, 1e-6])


@pytest.mark.parametrize("printed", [BALANCES.round(6), BALANCES.astype(np.float32)])
def test_balances_that_are_nearly_redundant_are_named(printed):
    f = dkf.Filter(balanced(printed), np.zeros(4), np.eye(4))
    named = "equation 5, equation 6 and equation 7 are exact and nearly redundant"
    for call in (lambda: f.run(np.ones((40, 4)), np.zeros((40, 3))), lambda: f.log_likelihood):
        with pytest.warns(dkf.AccuracyWarning, match=named) as caught:
            call()
        assert caught[0].message.cause == "near_redundancy"
        assert 1e5 < caught[0].message.condition == f.condition < 1e10


def test_exact_readings_that_are_nearly_redundant_give_a_notice_only_if_all_are_there():
    f = dkf.Filter(dkf.Model(A=np.eye(4), Q=np.eye(4), C=BALANCES.round(6), R=np.zeros((3, 3))))
    f.step([1, np.nan, 3])
    with pytest.warns(dkf.AccuracyWarning, match="reading 1, reading 2 and reading 3"):
        f.step([1, 2, 3])


def test_a_notice_advises_a_prior_only_for_the_start():
    model = dkf.Model(A=[[0, 1], [0, 0]], Q=np.diag([0, 1]), C=[3, 1], R=0)
    f = dkf.Filter(model, [0.1, 0.7], np.zeros((2, 2)))
    x = np.r_[0.7, np.random.default_rng(2).standard_normal(40)]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        f.run(3 * x[:-1] + x[1:])
    assert caught[0].message.cause == "rounding_growth"
    assert "state 2" in str(caught[0].message) and "prior" not in str(caught[0].message)
