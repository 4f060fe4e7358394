"""Data as Python users hold them, and what they do out of habit."""

import collections
import datetime
import os
import signal
import threading
import time
from collections.abc import Sequence

import dkf
import numpy as np
import pytest
import scipy.sparse
from dkf import _functions
from numpy.testing import assert_array_equal

EYE = np.eye(2)
Y = np.array([[1, 2], [np.nan, 3], [2, 4]])
MASKED = np.ma.masked_equal(np.nan_to_num(Y, nan=-9999).astype(int), -9999)


def start(history=False, **changes):
    return dkf.Filter(dkf.Model(**{**dict(A=EYE, Q=EYE, C=EYE, R=EYE), **changes}), [0, 0], EYE, history)


def boxed(rows):
    array = np.empty(len(rows), object)
    array[:] = list(rows)
    return array


class Variable:
    """Gives a masked array on request, as the variables of netCDF do."""

    def __array__(self, dtype=None, copy=None):
        return MASKED


@pytest.mark.parametrize("y", [
    MASKED, list(MASKED), [tuple(row) for row in MASKED], collections.deque(MASKED), boxed(MASKED),
    Variable(), MASKED.astype(object), MASKED.tolist(),
])
def test_a_mask_holds_at_any_depth(y):
    assert_array_equal(start().run(y).states, start().run(Y).states)
    assert_array_equal(start().run_many([y, y]).states, start().run_many([Y, Y]).states)


def test_pandas_may_mark_what_is_missing_but_gives_no_dates():
    pd = pytest.importorskip("pandas")
    frame = pd.DataFrame(Y).convert_dtypes()
    for y in (frame, frame.values, [row for _, row in frame.iterrows()], frame.values.tolist()):
        assert_array_equal(start().run(y).states, start().run(Y).states)
    dates = pd.date_range("2020", periods=3)
    for column in (dates, dates.tz_localize("UTC"), dates - dates[0], [1, pd.NaT, 2]):
        with pytest.raises(dkf.Error, match="y is not an array of real numbers"):
            start().run(pd.DataFrame({"when": column, "level": Y[:, 1]}))


@pytest.mark.parametrize("y", [
    np.array([1, 2], "datetime64[ns]"), [1.0, np.datetime64(1, "ns")], np.array([1, 2], "timedelta64[s]"),
    [datetime.date(2020, 1, 1), 1], np.array([np.timedelta64(1), 1.0], object), [1, np.complex64(1)],
])
def test_dates_and_complex_numbers_are_refused(y):
    with pytest.raises(dkf.Error, match="y is not an array of real numbers"):
        start().step(y)


def test_a_sparse_matrix_is_a_matrix():
    A = np.array([[1, 2], [0, 3]])
    assert_array_equal(dkf.Model(A=scipy.sparse.coo_matrix(A)).A, A)


@pytest.mark.parametrize("B, u", [([1, 2], 3), ([1, 2], [3]), (np.ones((2, 3)), [1, 2, 4])])
def test_one_u_serves_all_steps(B, u):
    each = np.tile(u, (3, 1))
    assert_array_equal(start(B=B).run(Y, u).states, start(B=B).run(Y, each).states)
    assert_array_equal(start(B=B).run_many([Y], u).states, start(B=B).run_many([Y], [each]).states)
    assert_array_equal(start(B=B).look_ahead(3, u).states, start(B=B).look_ahead(3, each).states)


@pytest.mark.parametrize("call", [
    lambda: start().run(Y.T), lambda: start().run_many([Y.T]), lambda: start(B=EYE).run(Y, Y.T),
    lambda: start(C=[[1], [0]], R=1), lambda: start(B=[[1, 0]]), lambda: start(G=np.ones((3, 2))),
    lambda: start(C=[1, 0], R=1, S=[[0, 0]]), lambda: start().observe_with([1], [[1], [0]]),
])
def test_a_message_says_when_an_array_looks_transposed(call):
    with pytest.raises(dkf.Error, match="looks transposed"):
        call()


@pytest.mark.parametrize("call, words", [
    (lambda: start().smooth(), "call Filter.keep_history"),
    (lambda: start(True).smooth()[0].noises, "noises=True"),
    (lambda: start().set_kernel("none"), r"dkf\.kernels\(\)"),
    (lambda: start(Q=-EYE), r"dkf\.nearest_covariance"),
    (lambda: dkf.Riccati().P, "Riccati.compute"),
    (lambda: start(C=np.ones((3, 4))), r"C is 3 x 4 [^;]*$"),
])
def test_a_message_uses_the_names_of_python(call, words):
    with pytest.raises(dkf.Error, match=words):
        call()


def test_a_matrix_can_be_assigned_and_is_read_as_a_copy():
    model = dkf.Model(A=[[1, 2, 3]], Q=1, B=4)
    model.Q *= 2
    model.B = None
    model.A[0, 0] = 9
    assert (model.A.tolist(), model.Q.tolist(), model.B, model.E) == ([[1, 2, 3]], [[2]], None, None)
    assert (model.equations, model.previous_states) == (1, 3)


def test_an_assignment_that_would_do_nothing_is_refused():
    model = dkf.Model(A=1, Q=1, C=1, R=1)
    for handle, names in [
        (model, "F P0 equations"), (start(), "P x x0 Q model state covariance time allow_steady statePost"),
        (dkf.solve_are(model), "P R"), (dkf.analyze(model), "detectable"), (start(True).smooth()[0], "state"),
        (dkf.solve_lq(1, 1, 1, 1), "partial Q"), (dkf.BoundaryProblem(model), "P0"),
    ]:
        for name in names.split():
            with pytest.raises(AttributeError):
                setattr(handle, name, False)


def test_tags_and_the_attributes_of_a_subclass_are_free():
    class Track(dkf.Filter):
        pass

    track, plain = Track(dkf.Model(A=1, Q=1)), start()
    track.model = plain.label = "car"
    assert track.clone().model == plain.clone().label == "car"


def test_stages_may_be_made_on_demand():
    class Stages(Sequence):
        def __len__(self):
            return 5

        def __getitem__(self, k):
            return dkf.Model(A=range(1, 6)[k], B=1, Q=1, R=1)

    assert dkf.solve_lq_stages(Stages()).cost(1) == dkf.solve_lq_stages(list(Stages())).cost(1)


def test_an_interrupted_close_frees_once(monkeypatch):
    destroy, freed = dkf.Filter.handle_type.destroy, []

    def interrupted(pointer):
        freed.append(destroy(pointer))
        raise KeyboardInterrupt

    f = start()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(dkf.Filter.handle_type, "destroy", interrupted)
        f.close()
    assert (len(freed), f.pointer, repr(f)) == (1, None, "<dkf.Filter: closed>")


def test_ctrl_c_stops_a_long_run_and_leaves_the_filter_as_it_was():
    n = 150
    f = dkf.Filter(dkf.Model(A=np.eye(n) / 2, Q=np.eye(n), C=np.ones(n), R=1), np.zeros(n), np.eye(n), 3)
    f.run([1, 2])
    before = f.smooth().states
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
    began = time.process_time()
    with pytest.raises(KeyboardInterrupt):
        f.run(np.zeros(10**6), variances=False)  # some minutes' worth
    signal.signal(signal.SIGINT, handler)
    assert time.process_time() - began < 30
    assert f.time == 2
    assert_array_equal(f.smooth().states, before)


def test_a_run_in_pieces_is_the_same_run():
    n = 40
    model = dkf.Model(A=np.eye(n, k=1) / 2 + np.eye(n) / 3, Q=np.eye(n), C=np.ones(n), R=1, B=np.ones(n))
    y, u = np.random.default_rng(0).normal(size=(2, 600))
    whole, single = dkf.Filter(model, np.zeros(n), np.eye(n)), dkf.Filter(model, np.zeros(n), np.eye(n))
    with pytest.raises(dkf.Error, match="step 600: y is not finite"):
        whole.run([*y[1:], np.inf], u)
    result = whole.run(y, u)
    for k in range(len(y)):
        single.step(y[k], u[k])
        assert_array_equal([result.states[k], result.variances[k]], [single.state, single.variances])
    assert (whole.steady_steps, whole.log_likelihood) == (single.steady_steps, single.log_likelihood)


def test_the_notice_of_inaccuracy_is_a_warning_at_the_users_line(monkeypatch):
    monkeypatch.setitem(vars(_functions.filter_step), "_symbol", lambda *_: int(dkf.Status.INACCURATE))
    with pytest.warns(dkf.AccuracyWarning) as caught:
        start().step([1, 2])
    assert caught[0].filename == __file__


def test_each_handle_describes_itself():
    model = dkf.Model(A=EYE, Q=EYE, C=[1, 1], R=1)
    f = dkf.Filter(model, history=5)
    f.step(1)
    assert repr(model) == "<dkf.Model: A 2 x 2, C 1 x 2, Q 2 x 2, R 1 x 1>"
    assert repr(f) == "<dkf.Filter: time 1, 2 states (1 unknown), 1 readings, lag 5>"
    assert repr(f.smooth()) == "<dkf.Trajectory: times 0 to 1, 2 states>"
    assert repr(dkf.BoundaryProblem(model)) == "<dkf.BoundaryProblem: time 0, 2 states>"
    assert repr(dkf.solve_lq(1, 1, 1, 1, horizon=3)) == "<dkf.Law: 3 stages, 1 states, 1 inputs>"
    assert repr(dkf.Riccati()) == "<dkf.Riccati: empty>"
    assert "1 states, by" in repr(dkf.solve_classical(1, 1, 1, 1))
    assert "not detectable" in repr(dkf.analyze(model))
