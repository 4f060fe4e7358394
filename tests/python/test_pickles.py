"""Copies and pickles behave as their originals."""

import copy
import pickle
import subprocess
import sys

import dkf
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

MATRICES = dict(A=[[1, 1], [0, 0.9]], B=[[0], [1]], Q=np.eye(2), C=[[1, 0]], R=[[1]])
WAYS = [copy.copy, copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing)),
        lambda thing: pickle.loads(pickle.dumps(thing, 0))]
each_way = pytest.mark.parametrize("duplicate", WAYS)


def assert_same(twin, original, names):
    for name in names.split():
        assert_allclose(getattr(twin, name), getattr(original, name), rtol=1e-12, atol=1e-12, err_msg=name)


@each_way
def test_a_model_is_independent_of_its_copy(duplicate):
    model = dkf.Model(**MATRICES, G=np.zeros((2, 0)))
    model.label = "cart"
    twin = duplicate(model)
    model.A = None
    model.close()
    for name, value in MATRICES.items():
        assert_array_equal(getattr(twin, name), value)
    assert (twin.E, twin.G.shape, twin.label) == (None, (2, 0), "cart")


@each_way
def test_a_filter_keeps_its_options(duplicate):
    f = dkf.Filter(dkf.Model(**MATRICES), [0, 0], np.eye(2))
    f.allow_steady(False)
    f.set_kernel("general")
    f.set_hinfinity(9, [0, 1], 2)
    f.run([1, 2], 1)
    twin = duplicate(f)
    for each in (f, twin):
        each.run(np.arange(200), 1)
    assert_same(twin, f, "time state covariance signal residual")
    assert (twin.steady_steps, twin.tuned_steps) == (0, 0)


@each_way
@pytest.mark.parametrize("lag", [True, 2])
@pytest.mark.parametrize("steps", [0, 1, 6])
def test_a_filter_keeps_its_history(duplicate, lag, steps):
    f = dkf.Filter(dkf.Model(**MATRICES), history=lag)
    for k in range(steps):
        f.set_model(dkf.Model(**dict(MATRICES, R=k + 1)))
        f.step(k, 1)
        f.shift([k, 1])
        f.observe_with(2, C=[1, 0], R=3)
    twin = duplicate(f)
    for each in (f, twin):
        each.step(4, 1)
    assert_same(twin, f, "time state covariance log_likelihood")
    assert_same(twin.smooth(), f.smooth(), "times states covariances")


@each_way
def test_a_history_under_hinfinity_is_kept_as_an_option(duplicate):
    f = dkf.Filter(dkf.Model(**MATRICES), [0, 0], np.eye(2), history=True)
    f.set_hinfinity(9, [0, 1])
    f.step(1, 1)
    twin = duplicate(f)
    twin.reset()
    assert len(twin.smooth()) == 1


@each_way
def test_a_trajectory_keeps_what_it_held(duplicate):
    f = dkf.Filter(dkf.Model(**MATRICES), history=2)
    f.run([1, 2, np.nan, 4], 1)
    original = f.smooth(cross=True, noises=True)
    twin = duplicate(duplicate(original))
    assert twin.times == original.times == range(2, 5)
    assert_same(twin, original, "states variances covariances")
    assert_same(duplicate(twin[1]), original[1], "time state covariance variances unknown cross_covariance")
    assert_array_equal(np.hstack(twin[1].noises), np.hstack(original[1].noises))
    with pytest.raises(dkf.Error, match="no covariance"):
        duplicate(f.smooth(covariances=False)).covariances


@each_way
def test_other_results_are_those_of_the_model_as_it_was(duplicate):
    model, stage = dkf.Model(**MATRICES), dkf.Model(A=2, B=1, Q=1, R=1)
    steady, analysis = dkf.solve_are(model, "qz"), dkf.analyze(model)
    laws = dkf.solve_lq(2, 1, 1, 1), dkf.solve_lq_stages([stage, dkf.Model(A=3, B=1, Q=1, R=2), stage])
    model.C = stage.B = 0
    assert_same(duplicate(steady), steady, "P gain input_gain poles")
    assert duplicate(steady).method == "qz"
    assert duplicate(analysis).detectable
    assert duplicate(dkf.solve_classical(2, 1, 1, 1)).feedback == pytest.approx(0.5 + 1.25 ** 0.5)
    for law in laws:
        assert (duplicate(law).horizon, duplicate(law).cost(1)) == (law.horizon, law.cost(1))


class Gated(dkf.Filter):
    __slots__ = ("__misses", "unset")
    gate = 9.0

    def count_a_miss(self):
        self.__misses = getattr(self, "_Gated__misses", 0) + 1
        return self.__misses


class Sampled(dkf.Model):
    dt = 1.0


@each_way
def test_a_subclass_keeps_its_settings(duplicate):
    model = Sampled(**MATRICES)
    f = Gated(model)
    model.dt, f.gate = 0.1, 4.0
    f.count_a_miss()
    twin = duplicate(f)
    assert (type(twin), twin.gate, twin.count_a_miss(), duplicate(model).dt) == (Gated, 4.0, 2, 0.1)
    assert not hasattr(twin, "unset")


@pytest.mark.parametrize("duplicate", WAYS[1:])
@pytest.mark.parametrize("make", [lambda model: model, dkf.Filter, dkf.solve_are])
def test_a_deep_copy_has_attributes_of_its_own(duplicate, make):
    original = make(dkf.Model(**MATRICES))
    original.hits = [original]
    twin, hits = duplicate((original, original.hits))
    assert twin.hits is hits and hits is not original.hits and hits[0] is twin


def test_a_pickle_names_nothing_of_numpy():
    model, stage = dkf.Model(**MATRICES), dkf.Model(A=2, B=1, Q=1, R=1)
    f, robust = dkf.Filter(model, history=np.int64(3)), dkf.Filter(model, [0, 0], np.eye(2))
    f.run([1, 2, 3], 1)
    robust.set_hinfinity(np.float64(9), [0, 1], np.float32(2))
    handles = (model, f, robust, f.smooth(cross=True, noises=True), f.smooth()[1], dkf.analyze(model),
               dkf.solve_are(model, np.str_("qz")), dkf.solve_lq(2, 1, 1, 1, horizon=np.int64(3)),
               dkf.solve_lq_stages([stage] * 3), dkf.Continuous(A=-1, Q=1))
    for handle in handles:
        assert b"numpy" not in pickle.dumps(handle), handle


def test_a_repeated_stage_is_stored_once():
    stage = dkf.Model(A=np.eye(9), B=np.eye(9), Q=np.eye(9), R=np.eye(9))
    assert len(pickle.dumps(dkf.solve_lq_stages([stage] * 100))) < 2 * len(pickle.dumps(stage))


def test_a_pickle_loads_with_the_other_byte_order():
    model = object.__new__(dkf.Model)
    A = {"dtype": ">f8", "shape": (1, 2), "data": np.array([1, 2], ">f8").tobytes()}
    model.__setstate__({"version": 2, "attributes": {}, "matrices": {"A": A}})
    assert_array_equal(model.A, [[1, 2]])


def test_a_pickle_loads_in_a_python_that_sets_no_dunder_package():
    script = """import dkf, pickle, sys
for name, module in sys.modules.items():
    if name.partition(".")[0] == "dkf":
        del module.__package__
assert pickle.load(sys.stdin.buffer).A == 2"""
    subprocess.run([sys.executable, "-Bc", script], input=pickle.dumps(dkf.Model(A=2)), check=True)


def test_a_pickle_from_the_future_is_refused():
    with pytest.raises(dkf.Error, match="later release"):
        object.__new__(dkf.Model).__setstate__({**dkf.Model().__getstate__(), "version": 99})
