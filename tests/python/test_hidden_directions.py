"""Directions that no reading sees, where rounding is left in them: in mixed units, and on either path."""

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
