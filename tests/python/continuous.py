"""Seeded continuous models with exact entries, and their discrete models by a method that decides no rank."""

import decimal
from decimal import Decimal
from typing import NamedTuple

import numpy as np

PRECISE = decimal.Context(prec=400, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)


class System(NamedTuple):
    """Arrays of Decimal. `units` are the typical sizes of the variables."""

    E: np.ndarray
    A: np.ndarray
    B: np.ndarray
    Q: np.ndarray
    units: np.ndarray

    def rounded(self):
        return {name: getattr(self, name).astype(float) for name in "EABQ"}


def exact(array):
    return np.vectorize(Decimal, otypes=[object])(np.asarray(array, float))


def weighted(columns, weights):
    with decimal.localcontext(PRECISE):
        return exact(columns) * exact(weights) @ exact(columns).T


def solve(A, B):
    rows = np.hstack([A, B])
    for k in range(len(A)):
        best = k + np.argmax(abs(rows[k:, k]))
        rows[[k, best]] = rows[[best, k]]
        pivot = rows[k] / rows[k, k]
        rows -= np.outer(rows[:, k], pivot)
        rows[k] = pivot
    return rows[:, len(A):]


def reference(system, dt, doublings=100):
    """A, B and Q by 2^100 steps of backward Euler, in 400 digits. White variables get a huge variance."""
    with decimal.localcontext(PRECISE):
        h = Decimal(dt) / 2 ** doublings
        inverse = solve(system.E - h * system.A, exact(np.eye(len(system.A))))
        A, B, Q = inverse @ system.E, inverse @ system.B * h, inverse @ system.Q @ inverse.T * h
        for _ in range(doublings):
            A, B, Q = A @ A, B + A @ B, Q + A @ Q @ A.T
        return A.astype(float), B.astype(float), Q.astype(float)


def error(model, wanted, units):
    """Of A beside one, of B beside its columns, and of Q on a unit diagonal."""
    A, B, Q = wanted
    ratios = units / units[:, None]
    deviations = np.sqrt(abs(np.diag(Q)))
    least = max(1e-25 * (deviations / units).max(), 1e-100)  # the reference's own error
    deviations = np.where(deviations > least * units, deviations, 1e25 * least * units)
    return max(abs((model.A - A) * ratios).max() / max(1, abs(A * ratios).max()),
               (abs(model.B - B).T / units).max() / max((abs(B).T / units).max(), 1e-100),
               abs((model.Q - Q) / np.outer(deviations, deviations)).max())


def scrambled(random, states, blocks, rates=1):
    """A Weierstrass form with these nilpotent blocks, mixed by integers, in units from 1e-6 to 1e6."""
    n = states + sum(blocks)
    E, A, noise = np.eye(n), np.eye(n), np.zeros((n, states))
    A[:states, :states] = np.triu(random.integers(-2, 3, (states, states)), 1)
    A[range(states), range(states)] = -np.round(np.geomspace(1, rates, states) * random.uniform(0, 2, states))
    E[states:, states:] = np.eye(n - states, k=1)
    E[states + np.cumsum(blocks, dtype=int) - 1] = 0
    noise[:states] = random.integers(-3, 4, (states, states))

    def mixing():
        lower, upper = (np.tril(random.integers(-1, 2, (n, n)), -1) + np.eye(n) for _ in range(2))
        return (lower @ upper.T)[random.permutation(n)]

    units, weights = 2.0 ** random.integers(-20, 21, (2, n))
    left, right = weights[:, None] * mixing(), mixing() / units
    return System(exact(left @ E @ right), exact(left @ A @ right),
                  exact(left @ random.integers(1, 4, (n, 2))), weighted(left @ noise, np.ones(states)), units)


def circuit(random, nodes):
    """Modified nodal analysis of a random network in SI units, with one source and one noisy resistor."""
    ends = np.eye(nodes + 1)[1:]  # node 0 is the ground

    def branches(count):
        pairs = np.array([random.choice(nodes + 1, 2, replace=False) for _ in range(count)])
        return ends[:, pairs[:, 0]] - ends[:, pairs[:, 1]]

    resistors = ends[:, 1:] - ends[:, [random.integers(k + 1) for k in range(nodes)]]
    capacitors, coil, source = branches(random.integers(1, nodes + 2)), branches(1), ends[:, 1:2]
    conductances = 10 ** random.uniform(-6, -1, nodes)
    E, A, Q = (exact(np.zeros((nodes + 2, nodes + 2))) for _ in range(3))
    E[:nodes, :nodes] = weighted(capacitors, 10 ** random.uniform(-12, -7, capacitors.shape[1]))
    E[nodes, nodes] = Decimal(10 ** random.uniform(-9, -3))
    A[:nodes, :nodes] = weighted(resistors, -conductances)
    currents = np.hstack([coil, source])
    A[:nodes, nodes:], A[nodes:, :nodes] = exact(-currents), exact(currents.T)
    Q[:nodes, :nodes] = weighted(resistors[:, -1:], 8e-21 * conductances[-1:])
    return System(E, A, exact(-np.eye(nodes + 2)[:, -1:]), Q, np.array([1] * nodes + [1e-3] * 2))
