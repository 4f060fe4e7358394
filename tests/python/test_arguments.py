"""What the binding takes, what it refuses before C could read out of bounds, and the life of its handles."""

import copy
import gc
import os
import pickle
import subprocess
import sys

import dkf
import numpy as np
import pytest
from numpy.testing import assert_array_equal

A = np.array([[1.0, 2.0], [0.0, 3.0]])


def cart(**changes):
    model = dkf.Model(**{"A": A, "Q": np.eye(2), "C": [1, 0], "R": 1, **changes})
    return dkf.Filter(model, [1, 1], np.eye(2))


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), offset=1).reshape(array.shape)


@pytest.mark.parametrize("given", [
    A.tolist(), A.astype(int), A.astype(np.float32), A.astype(">f8"), np.asfortranarray(A), unaligned(A),
    np.kron(A, np.ones((2, 3)))[::2, ::3], A[::-1, ::-1].copy()[::-1, ::-1],
])
def test_any_layout_is_the_same_matrix(given):
    f = cart(A=given)
    f.step()
    assert f.state == pytest.approx([3, 3])


@pytest.mark.parametrize("missing", [None, np.nan, [None], np.ma.masked_array([7.0], mask=[True])])
def test_ways_to_say_that_a_reading_is_missing(missing):
    f = cart()
    f.step(missing)
    assert f.degrees_of_freedom == 0


@pytest.mark.parametrize("call, words", [
    (lambda f: f.step([1j]), "y .* complex"),
    (lambda f: f.step("high"), "y is not an array"),
    (lambda f: f.step([1, 2]), "y .* 2"),
    (lambda f: f.step(np.ones((2, 2))), "y .* a vector"),
    (lambda f: f.run(np.ones((3, 1)), np.ones((2, 1))), "u .* 3 x 0"),
    (lambda f: f.run_many(np.ones(3)), "y has the shape"),
    (lambda f: f.reset([0, 0], [[1]]), "P0 .* 2 x 2"),
    (lambda f: f.reset([0, 0]), "P0"),
    (lambda f: f.reset(P0=np.eye(2)), "x0"),
    (lambda f: f.observe_with([1], np.eye(2)), "y .* size 2"),
    (lambda f: f.observe_with([1, 2], np.eye(2), 1), "R .* 2 x 2"),
    (lambda f: f.set_belief([0, 0], np.eye(2), np.ones((3, 1))), "N .* 2 rows"),
    (lambda f: f.set_hinfinity(9, np.eye(2), 1), "W .* 2 x 2"),
    (lambda f: f.set_model(dkf.Model(A=[[1, 2], [3]], Q=1)), "A is not an array"),
    (lambda f: dkf.Model().set(F=1), "no matrix F"),
])
def test_a_refusal_names_the_argument_and_changes_nothing(call, words):
    f = cart()
    with pytest.raises(dkf.Error, match=words):
        call(f)
    assert f.time == 0
    assert_array_equal(f.state, [1, 1])


def test_an_error_keeps_its_status_across_processes():
    with pytest.raises(dkf.Error) as caught:
        cart(Q=-np.eye(2))
    assert pickle.loads(pickle.dumps(caught.value)).status == dkf.Status.ERR_COVARIANCE


def test_a_handle_of_another_type_never_reaches_c():
    with pytest.raises(TypeError, match="expected a Model, not Filter"):
        dkf.Filter(cart())


def test_an_integer_is_never_truncated():
    with pytest.raises(OverflowError):
        cart().keep_history(2**64 + 1)


def test_handles_are_freed_once(monkeypatch):
    freed = []
    destroy = dkf.Filter.handle_type.destroy
    gc.collect()
    monkeypatch.setattr(dkf.Filter.handle_type, "destroy", lambda handle: freed.append(destroy(handle)))
    with cart() as f:
        twin = copy.copy(f)
    with pytest.raises(dkf.Error, match="Filter has been closed"):
        f.step()
    twin.step()
    del f, twin
    gc.collect()
    assert len(freed) == 2


def test_a_pointer_is_never_shared():
    with pytest.raises(TypeError, match="cannot be pickled or copied"):
        copy.copy(dkf.BoundaryProblem(dkf.Model(A=1, Q=1)))


def python(code, **environment):
    return subprocess.run([sys.executable, "-B", "-c", code], env={**os.environ, **environment},
                          capture_output=True, text=True)


def test_handles_that_outlive_the_program_end_quietly():
    done = python("import dkf; f = dkf.Filter(dkf.Model(A=1, Q=1), history=True); f.kept = f.smooth()")
    assert (done.returncode, done.stderr) == (0, "")


def test_a_missing_library_says_what_to_do():
    assert "set DKF_LIBRARY" in python("import dkf; dkf.Model()", DKF_LIBRARY="/nowhere/libdkf.so").stderr
