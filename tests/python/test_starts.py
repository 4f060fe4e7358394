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
                                          ("rounding in a folded row", [1, 1, 0, 0, 1, 1, 2])])
def test_the_unknown_directions_are_counted_right(name, counts):
    assert [estimate.unknown.shape[1] for estimate in taken(name).smooth()] == counts


def test_states_beside_hidden_ones_stay_estimable():
    assert np.isfinite(taken("estimable beside hidden").variances).tolist() == [True] * 4 + [False] * 3


def test_the_sensor_sees_none_of_the_directions_that_are_left():
    f = taken("graded free directions")
    assert f.unknown.shape[1] == 5
    np.testing.assert_allclose(f.get_model().C @ f.unknown, 0, atol=1e-9)
    np.testing.assert_allclose(f.get_model().C @ f.smooth()[-1].unknown, 0, atol=1e-9)


def test_exact_readings_tell_nothing_more_when_they_are_repeated():
    f = taken("exact readings repeated")
    assert f.degrees_of_freedom == 1
    assert (f.variances > 0).tolist() == [False, False, True, False, True]


@pytest.mark.filterwarnings("error")
def test_a_run_of_exact_equations_keeps_the_digits_of_a_start():
    want = [-0.5297540756892162, 0.6890248099792261, -0.47517474027183537, -0.7831304931213969,
            0.5773896145972699, 1.127646224933348, 0.37517815501562, -0.5322713276430822]
    np.testing.assert_allclose(taken("many exact equations").state, want, atol=1e-9)


def test_exact_equations_that_wear_the_digits_away_give_a_notice():
    with pytest.warns(dkf.AccuracyWarning):
        taken("worn by exact equations")
