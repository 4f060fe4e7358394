"""The examples of docs/nonlinear.md and docs/bounds.md. Each checks its result."""

from typing import Any

import dkf
import numpy as np
from numpy.testing import assert_allclose

random = np.random.default_rng(0)


def pendulum() -> None:
    h, gravity = 0.02, np.array([0, -9.81])

    def equations(x: Any, before: Any, u: None) -> Any:
        q, v, tension, reaction = x[:2], x[2:4], x[4], x[5]
        middle = (x + before) / 2
        return [*(q - before[:2] - h * (middle[2:4] - reaction * middle[:2])),
                *(v - before[2:4] - h * (gravity - tension * middle[:2])),
                q @ q - 1, q @ v]  # the rod's length, and its derivative

    model = dkf.NonlinearModel(equations=equations, sensor=lambda x, u: x[0],
                               Q=np.diag([0, 0, 1e-5, 1e-5, 0, 0]), R=1e-4)
    x0, P0 = [0.6, -0.8, 0, 0, 8, 0], np.diag([0.01, 0.01, 0.1, 0.1, 1, 1])

    angle, rate, y = 0.7, 0.0, []
    for _ in range(60):
        for _ in range(100):
            rate -= h / 100 * 9.81 * np.sin(angle)
            angle += h / 100 * rate
        y.append(np.sin(angle) + 0.01 * random.normal())

    e = dkf.Estimator(model, x0, P0, window=10)
    for reading in y:
        e.step(reading)
    s = e.solve(y)  # the whole series, from the prior

    assert max(e.miss, s.miss) < 1e-12
    assert_allclose(e.state, s.states[-1], atol=0.01)
    assert_allclose(e.state[[0, 4]], [np.sin(angle), rate**2 + 9.81 * np.cos(angle)], rtol=0.03)


def outliers() -> None:
    y = np.repeat([0.0, 2], 30) + 0.1 * random.normal(size=60)
    y[10] = 50
    level = dkf.Model(A=1, Q=1e-4, C=1, R=0.01)
    s = dkf.Estimator(level, loss=dkf.Huber(), process_loss=dkf.Absolute(0.3)).solve(y)
    spikes, jumps = np.flatnonzero(s.weights < 0.1), np.flatnonzero(s.process_weights < 0.01)
    assert list(spikes) == [10] and list(jumps) == [30]


def inequalities() -> None:
    # x = (a, b, slack). The exact third reading says that a + b + slack = 1.
    model = dkf.SparseModel(C=[[1, 0, 0], [0, 1, 0], [1, 1, 1]], R=np.diag([0.01, 0.01, 0]))
    e = dkf.Estimator(model, lower=[None, None, 0])
    e.observe([0.8, 0.6, 1])
    assert_allclose(e.state, [0.6, 0.4, 0], atol=1e-8)
    assert list(e.active) == [0, 0, -1]

    model.set(R=np.diag([0.01, 0.01, 0.02]))  # now a + b may exceed 1, at a price
    e.set_model(model)
    e.observe([0.8, 0.6, 1])
    assert_allclose(e.state, [0.7, 0.5, 0], atol=1e-8)


pendulum()
outliers()
inequalities()
