"""Checkpoints and pickles as each release wrote them. Users keep these: add to them, and never change one."""

import json
import pickle
from pathlib import Path

import dkf
import numpy as np
import pytest

# An exact, unstable state with an exact sensor, and an unknown input: every part of a checkpoint is in use.
MODEL = dict(A=[[1.5, 0], [0, 0.5]], G=[[0], [1]], Q=[[0, 0], [0, 1]], C=[[1, 0], [1, 1]], R=[[0, 0], [0, 1]])
READINGS = [[2, 1], [3, 2], [4.5, 7]]

# After the first two readings.
CHECKPOINTS = {
    "1.0": dict(
        mean=[3, -1, 0],
        L=[[0, 0, 0], [1, 0, 0], [0, 0, 0]],
        N=[[0], [0], [1]],
        sums=[2, 0, 0, -0.5170368837652694, 0, 3, 0, 1]
        + [6.705585585821755, -5.36342092550789, 0, 0, 320.07374540920193, 0, 0, 0, 0],
    ),
}


@pytest.mark.parametrize("release", CHECKPOINTS)
def test_a_stored_checkpoint_resumes(release):
    stored = CHECKPOINTS[release]
    resumed = dkf.Filter(dkf.Model(**MODEL))
    resumed.set_belief(stored["mean"], stored["L"], stored["N"])
    resumed.set_sums(stored["sums"])
    resumed.step(READINGS[2])
    whole = dkf.Filter(dkf.Model(**MODEL))
    whole.run(READINGS)
    np.testing.assert_allclose(resumed.state, [4.5, 2.5, 0], atol=1e-14)
    np.testing.assert_allclose(resumed.variances, [0, 1, np.inf], atol=1e-14)
    np.testing.assert_allclose(resumed.get_sums()[:4], whole.get_sums()[:4], atol=1e-14)


@pytest.mark.parametrize("name, earlier", [("1.1", [1, 2]), ("1.1-determined", [1, 2, 4, 3])])
def test_a_stored_checkpoint_of_a_diffuse_start_resumes(name, earlier):
    """Release 1.1 took them during the start of three integrators, so the sums have their tail."""
    stored = json.loads((Path(__file__).parent / f"checkpoint-{name}.json").read_text())
    model = dkf.Model(A=np.eye(3) + 1e-3 * np.eye(3, k=1), Q=np.diag([0, 0, 1]), C=[[1, 0, 0]], R=1)
    resumed, whole = dkf.Filter(model), dkf.Filter(model)
    resumed.set_belief(stored["mean"], stored["L"], stored["N"])
    resumed.set_sums(stored["sums"])
    later = np.sin(np.arange(500))
    resumed.run(later)
    whole.run([*earlier, *later])
    np.testing.assert_allclose(resumed.state, whole.state, rtol=1e-10)
    np.testing.assert_allclose(resumed.covariance, whole.covariance, rtol=1e-10)
    np.testing.assert_allclose(resumed.get_sums()[:4], whole.get_sums()[:4], rtol=1e-12)


def test_a_stored_checkpoint_from_before_a_sensor_starts_resumes():
    """Release 1.1 took it, with the share of the log-likelihood that waits for the second sensor."""
    model = dkf.Model(A=np.diag([1, 0.5]), Q=np.eye(2), C=np.eye(2), R=np.eye(2))
    resumed, whole = dkf.Filter(model), dkf.Filter(model)
    resumed.set_belief([2.5, 0], [[0.790569415042095, 0], [0, 0]], [[0], [1]])
    resumed.set_sums([3, 1, 2, -3.3775978372492634, 0, 0, 0, 0]
                     + [2, 8, 0, 1, 0, 0, -3.3775978372492634, 1.3862943611198906, 2])
    resumed.step([4, 1])
    whole.run([[1, np.nan], [2, np.nan], [3, np.nan], [4, 1]])
    assert resumed.log_likelihood == pytest.approx(whole.log_likelihood, abs=1e-13)


def handles():
    """One of each kind that can be pickled. pickles/N.pickle holds what this gave in version N."""
    model = dkf.Model(**MODEL)
    recording, robust = dkf.Filter(model, history=5), dkf.Filter(dkf.Model(A=1, Q=1, C=1, R=1), 0, 1)
    recording.step(READINGS[0])
    recording.observe_with(1, C=[0, 1], R=2)
    recording.shift([0, 1, 0])
    recording.step(READINGS[1])
    robust.allow_steady(False)
    robust.set_kernel("general")
    robust.set_hinfinity(2, 1)
    robust.step(1)
    return dict(model=model, recording=recording, robust=robust, smoothed=recording.smooth(),
                steady=dkf.solve_are(robust.get_model()), analysis=dkf.analyze(robust.get_model()),
                law=dkf.solve_lq(2, 1, 1, 1), continuous=dkf.Continuous(A=-1, Q=1))


def shown(model, recording, robust, smoothed, steady, analysis, law, continuous):
    recording.step(READINGS[2])
    robust.step(2)
    parts = (model.A, model.G, recording.smooth().states, recording.log_likelihood, robust.covariance,
             robust.tuned_steps, smoothed.covariances, steady.P, analysis.detectable, law.cost(1),
             continuous.sample(1).Q)
    return np.concatenate([np.ravel(part) for part in parts])


@pytest.mark.parametrize("version", range(1, dkf._handle.PICKLE_VERSION + 1))
def test_a_stored_pickle_loads(version):
    stored = pickle.loads((Path(__file__).parent / "pickles" / f"{version}.pickle").read_bytes())
    np.testing.assert_allclose(shown(**stored), shown(**handles()), atol=1e-13)
