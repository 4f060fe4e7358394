"""Directions that no reading sees, where rounding is left in them: in mixed units, and on either path."""

import warnings

import dkf
import numpy as np
import plants
import pytest
from scipy.linalg import block_diag

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("observe_first", [False, True])
@pytest.mark.parametrize("seed", [1, 2, 5])
def test_a_grid_in_mixed_units_keeps_its_hidden_directions_and_the_tuned_path(seed, observe_first):
    model = plants.tracking(80, 3, seed)
    known = np.vstack([model["C"], model["E"][np.diag(model["Q"]) == 0]])
    f = dkf.Filter(dkf.Model(**plants.in_random_units(model, 4, seed)))
    y = np.zeros((40, len(model["C"])))
    if observe_first:
        f.observe(y[0])
    f.run(y)
    assert f.unknown_count == 80 - np.linalg.matrix_rank(known)
    assert f.tuned_steps + f.steady_steps >= 38


@pytest.mark.parametrize("sections", [12, 18])
@pytest.mark.parametrize("kernel", ["general", dkf.kernels()[0]])
def test_first_readings_of_single_states_have_a_log_likelihood_of_zero(kernel, sections):
    """The hidden directions fall off along the line, and no longer quite miss the sensors."""
    model = plants.ladder(sections, 3, 1e-11, 0.5)
    f = dkf.Filter(dkf.Model(**model))
    f.set_kernel(kernel)
    f.observe(np.zeros(len(model["C"])))
    assert f.log_likelihood == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("kernel", ["general", dkf.kernels()[0]])
def test_rounding_for_a_zero_in_the_unknown_directions_changes_nothing(kernel):
    """They are two of three hidden modes, so nothing puts them back."""
    model = dkf.Model(A=block_diag(0.9, 0.5, 0.7, 0.8), Q=np.eye(4), C=[1, 0, 0, 0], R=1)
    mix = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0.3, 1]])
    model.set(A=mix @ model.A @ np.linalg.inv(mix))
    N = mix[:, 1:3].copy()
    N[3, 0] = 1e-17
    f, alone = dkf.Filter(model), dkf.Filter(dkf.Model(A=0.9, Q=1, C=1, R=1), 0, 1)
    f.set_kernel(kernel)
    f.set_belief(np.zeros(4), np.diag([1, 0, 0, 1]), N)
    y = np.sin(np.arange(300))
    f.run(y)
    alone.run(y)
    assert f.log_likelihood == pytest.approx(alone.log_likelihood, abs=1e-10)
    np.testing.assert_allclose(f.unknown @ f.unknown.T @ mix[:, 1:3], mix[:, 1:3], atol=1e-14)
    assert kernel == "general" or f.tuned_steps + f.steady_steps >= 298


@pytest.mark.parametrize("kernel", ["general", dkf.kernels()[0]])
def test_an_unknown_direction_that_turns_slowly_is_not_held_still(kernel):
    f = dkf.Filter(dkf.Model(A=np.diag([1, 1 - 1e-9, 0.5]), Q=np.diag([0, 0, 1]), C=[0, 0, 1], R=1))
    f.set_kernel(kernel)
    f.observe_with(0, C=[1, -1, 0], R=1e-12)
    f.run(np.zeros(1000))
    f.observe_with(1000, C=[1, 0, 0], R=1e-12)
    assert f.state[1] == pytest.approx(1000 * (1 - 1e-9) ** 1000, abs=1e-8)


@pytest.fixture
def rough_start():
    """Few sensors determine the start of a long line to less than half the digits, and say so."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dkf.AccuracyWarning)
        yield


def readings(model, steps, seed=0):
    noise = np.random.default_rng(seed).standard_normal((steps, len(model["C"])))
    return noise * np.sqrt(np.diag(model["R"]))


def filtered(model, y, observe_first=False):
    f = dkf.Filter(dkf.Model(**model))
    if observe_first:
        f.observe(y[0])
    for each in y:
        f.step(each)
    return f


@pytest.mark.parametrize("observe_first", [False, True])
@pytest.mark.parametrize("buses, h", [(20, 2e-3), (60, 2e-3), (120, 1e-2)])
def test_a_grid_by_the_exponential_hides_its_common_angle_and_speed_in_any_units(buses, h, observe_first):
    """A is dense, and falls off by many decades."""
    flows, injections = plants.network(buses, 1)
    model = plants.by_exponential(30 * injections, 0.5 * np.eye(buses), h, flows[::2])
    y = readings(model, 30)
    own, mixed = (filtered(m, y, observe_first) for m in (model, plants.in_random_units(model, 4, 2)))
    for f in (own, mixed):
        assert f.unknown_count == 2
        assert np.isinf(f.variances).all()
    assert mixed.residual == pytest.approx(own.residual, rel=1e-9)


@pytest.mark.parametrize("decades", [0, 4])
@pytest.mark.parametrize("masses", [21, 41])
def test_a_sensor_in_the_middle_of_a_chain_sees_no_odd_mode(masses, decades, rough_start):
    """The even modes are a chain of half the length, all of which that sensor sees."""
    eye, half = np.eye(masses), masses // 2
    ties = 2 * eye - np.eye(masses, k=1) - np.eye(masses, k=-1)
    even = (eye + eye[::-1])[:half + 1]
    even /= np.linalg.norm(even, axis=1)[:, None]
    model = plants.by_exponential(ties, 0.01 * ties, 0.7, eye[[half]])
    folded = even @ ties @ even.T
    y = readings(model, 400)
    f = filtered(plants.in_random_units(model, decades, 1), y)
    want = filtered(plants.by_exponential(folded, 0.01 * folded, 0.7, np.eye(half + 1)[[half]]), y)
    assert (f.unknown_count, want.unknown_count) == (2 * half, 0)
    assert f.residual == pytest.approx(want.residual, rel=1e-8)


@pytest.mark.parametrize("model", [
    plants.swing_with_loads(60, 2, 2e-3, 0.5, 1),
    plants.swing_with_loads(90, 3, 5e-3, 0.6, 2),
    plants.in_random_units(plants.ladder(13, 2, 1e-10, 0.5), 4, 3),
])
def test_a_time_update_and_then_a_measurement_update_are_a_step(model):
    """The first time update takes the modes of the constraints to zero, with no reading to help."""
    y = readings(model, 25)
    f, whole = dkf.Filter(dkf.Model(**model)), filtered(model, y)
    for each in y:
        f.step(np.nan * each)
        f.observe(each)
    assert f.unknown_count == whole.unknown_count
    assert f.residual == pytest.approx(whole.residual, rel=1e-8)
    np.testing.assert_allclose(f.variances, whole.variances, rtol=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_units_do_not_choose_the_weak_directions_of_a_first_observe(seed, rough_start):
    model = plants.ladder(13, 5, 1.4e-10, 0.6)
    y = readings(model, 20)
    own, mixed = (filtered(m, y, True) for m in (model, plants.in_random_units(model, 4, seed)))
    assert mixed.residual == pytest.approx(own.residual, rel=1e-6)


@pytest.mark.parametrize("steps", [1, 2])
def test_directions_that_fall_off_into_the_subnormals_can_be_smoothed(steps, rough_start):
    model = plants.ladder(90, 4, 2e-12, 0.5)
    f = dkf.Filter(dkf.Model(**model), history=True)
    f.run(readings(model, steps))
    read = model["C"].argmax(axis=1)
    assert (f.smooth().variances[1, read] <= 1.000001 * np.diag(model["R"])).all()
