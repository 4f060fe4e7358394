"""Small problems in which rounding can pass for information, or information for rounding.

starts.json has the calls of each. The expected values are those of the dense solve at 32 digits.
"""

import json
from pathlib import Path

import dkf
import numpy as np
import pytest

PROBLEMS = json.loads((Path(__file__).parent / "starts.json").read_text())


def taken(name):
    for call, matrices, lists in PROBLEMS[name]:
        arguments = {key: np.array(value, dtype=float) for key, value in lists.items()}
        if call == "start":
            f = dkf.Filter(dkf.Model(**matrices), history=True, **arguments)
        elif call == "set_model":
            f.set_model(dkf.Model(**matrices))
        else:
            getattr(f, call)(**arguments)
    return f


@pytest.mark.parametrize("name, counts", [("false pivot in a new model", [2, 2, 2, 1, 0, 1]),
                                          ("rounding in a folded row", [1, 1, 0, 0, 1, 1, 2]),
                                          ("rounding in the link of an observe", [1, 2, 2, 3, 4])])
def test_the_unknown_directions_are_counted_right(name, counts):
    assert [estimate.unknown.shape[1] for estimate in taken(name).smooth()] == counts


def test_states_beside_hidden_ones_stay_estimable():
    assert np.isfinite(taken("estimable beside hidden").variances).tolist() == [True] * 4 + [False] * 3


@pytest.mark.parametrize("error", [2 ** -26, pytest.param(1e-9, marks=pytest.mark.xfail(
    reason="a pivot of 0.004 determines the null vector of E, and each step magnifies rounding by that"))])
def test_the_sensor_sees_none_of_the_directions_that_are_left(error):
    f = taken("graded free directions")
    assert f.unknown.shape[1] == 5
    np.testing.assert_allclose(f.get_model().C @ f.unknown, 0, atol=error)
    np.testing.assert_allclose(f.get_model().C @ f.smooth()[-1].unknown, 0, atol=error)


def test_exact_readings_tell_nothing_more_when_they_are_repeated():
    f = taken("exact readings repeated")
    assert f.degrees_of_freedom == 1
    assert (f.variances > 0).tolist() == [False, False, True, False, True]


@pytest.mark.filterwarnings("error")
def test_a_run_of_exact_equations_keeps_the_digits_of_a_start():
    want = [-0.5297540756892162, 0.6890248099792261, -0.47517474027183537, -0.7831304931213969,
            0.5773896145972699, 1.127646224933348, 0.37517815501562, -0.5322713276430822]
    np.testing.assert_allclose(taken("many exact equations").state, want, atol=1e-9)


@pytest.mark.filterwarnings("error")
def test_a_long_run_of_exact_equations_keeps_the_digits_too():
    f = taken("worn by exact equations")
    nothing = dkf.Boundary(np.zeros((1, 11)), np.zeros((1, 11)), [0], [[1]])
    np.testing.assert_allclose(f.state, f.smooth(nothing)[-1].state, atol=1e-9)


def test_states_and_unknown_inputs_that_trade_places_are_not_taken_for_the_same():
    """The second column of E is tiny beside that of [A G], which belongs to another quantity."""
    model = dkf.Model(E=[[1, 1e-16], [1, -1e-16]], A=[[1], [0]], G=[[0], [1]], Q=np.eye(2), C=[1, 0],
                      H=np.zeros((1, 0)), R=1)
    f = dkf.Filter(model, 0, 1)
    f.step([2])
    assert f.state[:2] == pytest.approx([2, -2e16])
    assert f.variances[:2] == pytest.approx([1, 3e32])
