"""Filters that a release stored in the middle of a diffuse start go on as if never stored.

pickles/starts-RELEASE.pickle is what `python3 test_stored_starts.py` wrote under that release. A pickle holds
the checkpoint arrays and the history array.
"""

import pickle
import sys
from pathlib import Path

import dkf
import numpy as np
import pytest

STEPS = 60
TIMES = np.linspace(-1, 1, STEPS)
READINGS = np.column_stack([np.sin(7 * TIMES) + np.cos(np.arange(STEPS)), 3 + np.cos(2.5 * np.arange(STEPS))])
TREND = np.eye(3) + 0.1 * np.eye(3, k=1)


def regression(k):
    return dict(A=np.eye(4), Q=np.zeros((4, 4)), C=[TIMES[k] ** np.arange(4)], R=1), READINGS[k, :1]


def trend(k):
    return dict(A=TREND, Q=np.diag([0, 0, 1]), C=[[1, 0, 0]], R=1), READINGS[k, :1]


def late_sensor(k):
    y = [READINGS[k, 0], READINGS[k, 1] if k > 5 else np.nan]
    return dict(A=np.diag([1, 0.8]), Q=np.eye(2), C=np.eye(2), R=np.eye(2)), y


def hidden_state(k):
    return dict(A=[[1, 0.1, 0], [0, 1, 0], [1, 0, 0.5]], Q=np.eye(3), C=[[1, 0, 0]], R=1), READINGS[k, :1]


def balance(k):
    E = np.vstack([np.eye(3), [1, 1, -1]])
    A = np.vstack([np.diag([1, 0.9, 1]), [0, 0, 0]])
    return dict(E=E, A=A, Q=np.diag([1, 1, 1, 0]), C=[[1, 0, 0]], R=1), READINGS[k, :1]


# The steps, the prior, and the times at which a filter was stored.
CASES = {"regression": (regression, {}, [2, 5]), "trend": (trend, {}, [1, 4]),
         "wide prior": (trend, dict(x0=np.zeros(3), P0=1e10 * np.eye(3)), [1, 2]),
         "late sensor": (late_sensor, {}, [3]), "hidden state": (hidden_state, {}, [1, 3]),
         "balance": (balance, {}, [1])}
KEYS = [(name, time) for name, (_, _, times) in CASES.items() for time in times]


def taken(name, last, f=None):
    step, prior, _ = CASES[name]
    f = f or dkf.Filter(dkf.Model(**step(0)[0]), history=True, **prior)
    for k in range(f.time, last):
        matrices, y = step(k)
        if name == "regression":
            f.set_model(dkf.Model(**matrices))
        f.step(y)
    return f


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("release", ["1.1", "1.2"])
@pytest.mark.parametrize("name, time", KEYS)
def test_a_stored_start_resumes(release, name, time):
    stored = pickle.loads((Path(__file__).parent / "pickles" / f"starts-{release}.pickle").read_bytes())
    resumed, whole = taken(name, STEPS, stored[name, time]), taken(name, STEPS)
    assert resumed.degrees_of_freedom == whole.degrees_of_freedom
    np.testing.assert_allclose(resumed.state, whole.state, rtol=0, atol=1e-9)
    np.testing.assert_allclose(resumed.covariance, whole.covariance, rtol=0, atol=1e-9)
    assert resumed.log_likelihood == pytest.approx(whole.log_likelihood, abs=1e-8)
    np.testing.assert_allclose(resumed.smooth().states[1:], whole.smooth().states[1:], rtol=0, atol=1e-8)


if __name__ == "__main__":
    sys.stdout.buffer.write(pickle.dumps({key: taken(*key) for key in KEYS}, protocol=4))
