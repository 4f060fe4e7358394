"""Sampled continuous models, against a reference that decides no rank, closed forms and simulation."""

import copy
import math
import pickle

import continuous
import dkf
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

# A mass on a spring, tied by a lever to a second, which a gust pushes. x = (p1, p2, v1, v2, tension, gust).
LEVER = dict(E=np.diag([1, 1, 3, 4, 0, 1]),
             A=[[0, 0, 1, 0, 0, 0], [0, 0, 0, 1, 0, 0], [-8, 0, -1, 0, -1, 0], [0, 0, 0, 0, 2, 1],
                [1, -2, 0, 0, 0, 0], [0, 0, 0, 0, 0, -1]],
             B=[0, 0, 1, 0, 0, 0], Q=np.diag([0, 0, 0, 0, 0, 2]), C=[1, 0, 0, 0, 0, 0], R=1e-3)
# Reduced: s = (p1, v1, gust) obeys s' = RATES s + u / 4 + w, and x = SPREAD s + u / 4 in the tension.
RATES = np.array([[0, 1, 0], [-2, -0.25, 0.125], [0, 0, -1]])
SPREAD = np.array([[1, 0, 0], [0.5, 0, 0], [0, 1, 0], [0, 0.5, 0], [-2, -0.25, -0.375], [0, 0, 1]])


@pytest.mark.parametrize("blocks", [[], [1, 1], [2, 1], [3], [4]], ids=str)
def test_a_scrambled_pencil_in_odd_units(blocks):
    random = np.random.default_rng(sum(blocks))
    system = continuous.scrambled(random, 3, blocks)
    sampler = dkf.Continuous(**system.rounded())
    assert sampler.index == max(blocks, default=0)
    for dt in (0.01, 3.0):
        assert continuous.error(sampler.sample(dt), continuous.reference(system, dt), system.units) < 1e-10


@pytest.mark.parametrize("seed", range(8))
def test_a_circuit_in_si_units_is_right_or_has_a_white_variable(seed):
    system = continuous.circuit(np.random.default_rng(seed), 4)
    wanted = continuous.reference(system, 1e-6)
    if np.diag(wanted[2]).max() > 1:
        with pytest.raises(dkf.Error, match=r"equation \d reaches variable \d"):
            dkf.Continuous(**system.rounded())
    else:
        assert continuous.error(dkf.Continuous(**system.rounded()).sample(1e-6), wanted, system.units) < 1e-8


@pytest.mark.parametrize("n, dt", [(3, 2.0), (8, 1e-3), (24, 0.1)])
def test_each_variance_of_a_chain_of_integrators_is_accurate(n, dt):
    model = dkf.Continuous(A=np.eye(n, k=-1), Q=np.diag(np.eye(n)[0])).sample(dt)
    powers = np.array([dt ** i / math.factorial(i) for i in range(n)])
    assert_allclose(model.A[:, 0], powers, rtol=1e-13)
    assert_allclose(model.Q, dt * np.outer(powers, powers) / (1 + np.add.outer(range(n), range(n))),
                    rtol=1e-13)


def test_slow_and_dead_modes_keep_their_digits_beside_a_fast_one():
    rates = np.array([1e-6, 50, 1e15])
    model = dkf.Continuous(A=-np.diag(rates), B=np.ones(3), Q=np.eye(3)).sample(1)
    assert_allclose(np.diag(model.A), np.exp(-rates), rtol=1e-13)
    assert_allclose(model.B[:, 0], -np.expm1(-rates) / rates, rtol=1e-13)
    assert_allclose(np.diag(model.Q), -np.expm1(-2 * rates) / (2 * rates), rtol=1e-13)


def test_a_model_with_no_derivative_follows_its_input():
    model = dkf.Continuous(E=0, A=-2, B=3, Q=0).sample(1)
    assert (model.A, model.B, model.Q) == (0, 1.5, 0)


@pytest.mark.parametrize("changes, status, words", [
    (dict(Q=np.diag([0, 0, 0, 1, 0, 0])), "NO_SOLUTION", "equation 4 reaches variable 5"),
    (dict(A=np.array(LEVER["A"]) * [[1], [1], [1], [1], [0], [1]]), "NOT_UNIQUE", "pencil is singular"),
    (dict(Q=-np.eye(6)), "COVARIANCE", "Q"),
    (dict(E=np.eye(6, 5), C=np.ones(5)), "SIZE", "E is 6 x 5"),
])
def test_refusals_name_their_cause(changes, status, words):
    with pytest.raises(dkf.Error, match=words) as refusal:
        dkf.Continuous(**{**LEVER, **changes})
    assert refusal.value.status == dkf.Status["ERR_" + status]


@pytest.mark.parametrize("dt, words", [(-1, "negative"), (np.nan, "not finite"), (1e3, "beyond the range")])
def test_a_bad_interval_is_refused(dt, words):
    with pytest.raises(dkf.Error, match=words):
        dkf.Continuous(A=1, Q=1).sample(dt)


def test_a_split_that_loses_its_digits_says_so():
    def sample(seed, index, rates):
        system = continuous.scrambled(np.random.default_rng(seed), 3, [index], rates)
        dkf.Continuous(**system.rounded()).sample(0.1)

    for case in (0, 2, 1e6), (1, 3, 1e3), (7, 3, 1e3):  # in the last, rounding makes a variable look white
        with pytest.warns(dkf.AccuracyWarning):
            sample(*case)
    with pytest.raises(dkf.Error, match="rounding may be the cause"):
        sample(0, 3, 1e6)


def test_the_sampled_model_serves_every_solver():
    model = dkf.Continuous(**LEVER).sample(0.25)
    f = dkf.Filter(model, np.arange(6), np.eye(6), history=True)  # a start that breaks the constraints
    states = f.run(np.sin(np.arange(300)), 0).states
    for x in (states, f.smooth().states[1:]):
        assert_allclose(x, x[:, [0, 2, 5]] @ SPREAD.T, atol=1e-12)
    assert f.general_steps <= 3
    assert dkf.analyze(model).detectable
    assert_allclose(dkf.solve_are(model).P, f.covariance, atol=1e-12)


def test_a_series_with_time_stamps_is_its_steps():
    random, system = np.random.default_rng(2), dkf.Continuous(**LEVER)
    times = 5 + np.cumsum(random.choice([0, 0.125, 0.125, 0.5], 3000))  # long enough to be taken in pieces
    y, u = random.normal(size=(2, 3000))
    whole, single = (dkf.Filter(system.sample(1), np.zeros(6), np.eye(6)) for _ in range(2))
    states = pickle.loads(pickle.dumps(copy.copy(system))).run(whole, 5, times, y, u).states
    for k, dt in enumerate(np.diff(times, prepend=5)):
        single.set_model(system.sample(dt))
        single.step(y[k], u[k])
        assert_allclose(states[k], single.state, atol=1e-9)
    assert whole.log_likelihood == pytest.approx(single.log_likelihood, rel=1e-12)


def test_a_refused_series_changes_nothing():
    system = dkf.Continuous(A=1, Q=1, C=1, R=1)
    f = dkf.Filter(system.sample(1), 0, 1)
    for times, words in ([1, 3, 2], "step 3: times must not decrease"), ([0.5, 1, 1e4], "step 3: over dt"):
        with pytest.raises(dkf.Error, match=words):
            system.run(f, 0, times, [1, 2, 3])
        assert f.time == 0
        assert_array_equal(f.get_model().A, system.sample(1).A)


def test_the_errors_have_the_covariance_that_the_filter_reports():
    """The truth comes from Heun's method on the reduced equations, in steps of 1/400."""
    random, system, runs, h = np.random.default_rng(3), dkf.Continuous(**LEVER), 2000, 1 / 400
    ticks, u = np.array([40, 300, 10, 120, 500, 80]), np.array([1, -2, 0, 3, 1, -1])
    s, readings = random.normal(size=(runs, 3)), []
    for count, force in zip(ticks, u):
        for _ in range(count):
            kick = np.outer(random.normal(size=runs), [0, 0, np.sqrt(2 * h)]) + [0, h * force / 4, 0]
            s = s + h * (s + (h * s @ RATES.T + kick) / 2) @ RATES.T + kick
        readings.append(s[:, 0] + np.sqrt(1e-3) * random.normal(size=runs))
    errors = s @ SPREAD.T + np.eye(6)[4] * u[-1] / 4
    f = dkf.Filter(system.sample(1))
    for error, y in zip(errors, np.transpose(readings)):
        f.reset(np.zeros(6), SPREAD @ SPREAD.T)
        error -= system.run(f, 0, h * np.cumsum(ticks), y, u).states[-1]
    deviations = np.sqrt(f.variances)
    assert abs(errors.mean(axis=0) / deviations).max() < 4 / np.sqrt(runs)
    assert abs((errors.T @ errors / runs - f.covariance) / np.outer(deviations, deviations)).max() < 0.12
