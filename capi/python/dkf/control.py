"""Linear-quadratic control (control.h)."""

from __future__ import annotations

import ctypes
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from . import _functions as c
from ._arrays import Array, vector
from ._constants import DKF_HORIZON_INFINITE, DKF_ROW_MAJOR, Status
from ._library import Error, Handle
from .model import Model
from .riccati import warn_if_inaccurate


def _by_stage(values: Array, sizes: list[int], usual: int) -> Array | list[Array]:
    if all(size == usual for size in sizes):
        return values.reshape(len(sizes), usual)
    return np.split(values, np.cumsum(sizes)[:-1])


class Law(Handle):
    """x(k) = transition(k) x(k-1) and u(k) = -feedback(k) x(k-1), at the stages k = 1, 2, ...

    `partial` says that the problem is feasible only from some x(0), and `marginal` that a mode which costs
    nothing stays on the unit circle.
    """

    handle_type = c.LQ

    def __init__(self, pointer: ctypes.c_void_p, notices: int) -> None:
        super().__init__(pointer)
        self.partial = bool(notices & Status.PARTIAL)
        self.marginal = bool(notices & Status.MARGINAL)

    @property
    def horizon(self) -> int | None:
        """The number of stages, or None for no end."""
        horizon = c.lq_horizon.integer(self)
        return None if horizon == DKF_HORIZON_INFINITE else horizon

    def _sizes(self, stage: int) -> tuple[int, int, int]:
        before, after, inputs = ctypes.c_int64(), ctypes.c_int64(), ctypes.c_int64()
        c.lq_sizes(self, stage, before, after, inputs)
        return before.value, after.value, inputs.value

    def transition(self, stage: int = 1) -> Array:
        before, after, _ = self._sizes(stage)
        transition = np.empty((after, before))
        c.lq_transition(self, stage, DKF_ROW_MAJOR, after, before, transition, 0)
        return transition

    def feedback(self, stage: int = 1) -> Array:
        before, _, inputs = self._sizes(stage)
        feedback = np.empty((inputs, before))
        c.lq_feedback(self, stage, DKF_ROW_MAJOR, inputs, before, feedback, 0)
        return feedback

    def trajectory(self, x0: ArrayLike,
                   steps: int | None = None) -> tuple[Array | list[Array], Array | list[Array]]:
        """The optimal x and u at the stages 1..steps, by default all: a row each, or lists if sizes vary."""
        steps = self.horizon if steps is None else steps
        if steps is None:
            raise Error("steps must be given for an infinite horizon")
        start = vector("x0", x0)
        sizes = [self._sizes(k + 1) for k in range(steps)]
        states, inputs = [size[1] for size in sizes], [size[2] for size in sizes]
        x, u = np.empty(sum(states)), np.empty(sum(inputs))
        c.lq_trajectory(self, start.size, start, steps, x.size, x, u.size, u)
        _, n, m = self._sizes(1)
        return _by_stage(x, states, n), _by_stage(u, inputs, m)

    def cost(self, x0: ArrayLike) -> float:
        """The optimal cost from x0."""
        start = vector("x0", x0)
        return c.lq_cost.number(self, start.size, start)

    @property
    def cost_matrix(self) -> Array:
        """X, for which the optimal cost is x0' X x0."""
        X = np.empty((self._sizes(1)[0],) * 2)
        c.lq_cost_matrix(self, len(X), X, 0)
        return X


def solve_lq(A: ArrayLike, B: ArrayLike | None, Q: ArrayLike, R: ArrayLike | None, E: ArrayLike | None = None,
             S: ArrayLike | None = None, horizon: int | None = None) -> Law:
    """Minimizes the sum of [x; u]' [Q S; S' R] [x; u] over k = 1..horizon, where E x(k) = A x(k-1) + B u(k).

    With no horizon it gives the best law that stabilizes.
    """
    if horizon is not None and horizon < 0:
        raise Error(f"horizon is {horizon}; it must be at least 1, or None", Status.ERR_SIZE)
    pointer = ctypes.c_void_p()
    stage = Model(A=A, B=B, Q=Q, R=R, E=E, S=S)
    notices = c.lq_solve(stage, DKF_HORIZON_INFINITE if horizon is None else horizon, pointer)
    law = Law(pointer, notices)
    warn_if_inaccurate(notices)
    return law


def solve_lq_stages(stages: Sequence[Model]) -> Law:
    """The same for stages that differ, each a Model that holds its A, B, E, Q, R and S."""
    pointer, models = ctypes.c_void_p(), list(stages)
    return Law(pointer, c.lq_solve_stages(len(models), models, pointer))
