"""Queries, an undone step and a stored copy change nothing that follows, at any point of a diffuse start."""

import copy
import pickle

import dkf
import numpy as np
import pytest

pytestmark = pytest.mark.filterwarnings("error")


def undone(f, y):
    f.step(np.ones_like(y))
    f.undo()
    return f


def queried(f, y):
    _ = f.predict(), f.predict(steps=3), f.state, f.variances, f.innovation, f.log_likelihood, f.look_ahead(2)
    return f


def restored(f, y):
    again = dkf.Filter(f.get_model())
    again.set_belief(*f.get_belief())
    again.set_sums(f.get_sums())
    return again


def results(seed, between):
    """Sensors that start late or never, on blocks whose dynamics change now and then."""
    random = np.random.default_rng(seed)
    starts, f = random.choice([0, 4, 9, 99], 3), None
    for k in range(16):
        if k == 0 or random.random() < 0.25:
            A = np.diag(random.uniform(0.2, 1.1, 5)) + np.diag([0.5, 0, 0.3 * random.integers(2), 0], 1)
            model = dkf.Model(A=A, Q=np.diag([1, 1, 0, 1, 1]), C=np.eye(5)[::2], R=np.eye(3))
            f = f or dkf.Filter(model, history=int(seed % 2) * 4)
            f.set_model(model)
        y = np.where(starts <= k, random.standard_normal(3), np.nan)
        f = between(f, y)
        f.step(y)
    return [f.log_likelihood, f.residual, f.degrees_of_freedom, *f.state, *f.variances]


@pytest.mark.parametrize("between", [undone, queried, restored, lambda f, y: copy.deepcopy(f),
                                     lambda f, y: pickle.loads(pickle.dumps(f))])
def test_a_call_between_the_steps_leaves_no_trace(between):
    for seed in range(20):
        np.testing.assert_allclose(results(seed, between), results(seed, lambda f, y: f),
                                   rtol=1e-10, atol=1e-10)
