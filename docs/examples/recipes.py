"""The examples of docs/recipes.md. Each is checked against another way to the same answer."""

import dkf
import numpy as np
from numpy.testing import assert_allclose

random = np.random.default_rng(1)


def constraint() -> None:
    # Three shares drift, and always add up to u = 1.
    model = dkf.Model(E=np.vstack([np.eye(3), [1, 1, 1]]), A=np.vstack([np.eye(3), [0, 0, 0]]),
                      B=[0, 0, 0, 1], Q=np.diag([1e-4, 1e-4, 1e-4, 0]), C=np.eye(3), R=0.01 * np.eye(3))
    f = dkf.Filter(model)
    f.step([0.5, 0.3, 0.26], u=1)
    assert_allclose(f.state, [0.48, 0.28, 0.24])

    f.observe_with(0, C=[0, 1, -1])  # just now, the last two shares are exactly equal
    assert_allclose(f.state, [0.48, 0.26, 0.26])


def unknown_input() -> None:
    # A cart, x = (position, velocity), is pushed by a force that nobody measures.
    model = dkf.Model(A=[[1, 1], [0, 1]], G=[0.5, 1], Q=1e-6 * np.eye(2), C=np.eye(2), R=1e-4 * np.eye(2))
    f = dkf.Filter(model, history=1)
    f.step([0, 0])
    f.step([1.5, 3])
    force = f.smooth()[0].state[2]  # the force of one step ago: 3
    assert_allclose(force, 3)


def different_rates() -> None:
    model = dkf.Model(A=[[1, 0.1], [0, 1.0]], Q=np.diag([0, 0.01]), C=np.eye(2), R=np.diag([25, 0.04]))
    speeds, fixes = 1 + 0.2 * random.normal(size=30), np.arange(3) + 5 * random.normal(size=3)
    f = dkf.Filter(model)
    for k, speed in enumerate(speeds):
        f.step([np.nan, speed])  # the speed comes at every step,
        if k % 10 == 0:
            f.observe([fixes[k // 10], np.nan])  # and the position at every tenth

    y = np.column_stack([np.full(30, np.nan), speeds])
    y[::10, 0] = fixes
    assert_allclose(f.state, dkf.Filter(model).run(y).states[-1])


def correlated_noise() -> None:
    # The state is (level, sensor error). The error is e(k) = 0.9 e(k-1) + noise, and y = level + e exactly.
    model = dkf.Model(A=np.diag([1, 0.9]), Q=np.diag([0, 0.19]), C=[1, 1], R=0)
    f = dkf.Filter(model)
    f.reset_stationary()  # the error starts with its stationary variance; the level has no prior
    y = 5 + random.normal(size=20)
    f.run(y)

    # The level is constant, so this is the generalized least-squares mean.
    weights = np.linalg.solve(0.9 ** abs(np.subtract.outer(np.arange(20), np.arange(20))), np.ones(20))
    assert_allclose(f.state[0], weights @ y / weights.sum())
    assert_allclose(f.variances[0], 1 / weights.sum())


def regression() -> None:
    regressors, slopes = np.c_[np.ones(400), random.normal(size=400)], np.cumsum(random.normal(size=400))
    y = 5 + regressors[:, 1] * slopes * np.sqrt(1e-3) + 0.1 * random.normal(size=400)
    f = dkf.Filter(dkf.Model(A=np.eye(2), Q=np.diag([0, 1e-3]), C=regressors[0], R=0.01))
    fit = f.evaluate(y, varying=dict(C=regressors))
    surprises = (y - fit.predictions[:, 0]) / np.sqrt(fit.variances[:, 0])  # 0 while C x is unknown
    assert_allclose(surprises @ surprises, f.residual)
    assert abs(surprises.std() - 1) < 0.15 and abs(fit.states[-1, 0] - 5) < 0.03


def changing_state() -> None:
    f = dkf.Filter(dkf.Model(A=1, Q=1, C=1, R=1))
    f.step(3)
    # A second target appears: one equation ties the old state to the first entry of the new one.
    f.set_model(dkf.Model(E=[1, 0], A=1, Q=1, C=np.eye(2), R=np.eye(2)))
    f.step([3, 8])
    assert_allclose(f.state, [3, 8])
    assert_allclose(f.variances, [2 / 3, 1])


for recipe in (constraint, unknown_input, different_rates, correlated_noise, regression, changing_state):
    recipe()
