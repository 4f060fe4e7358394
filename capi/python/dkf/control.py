"""Linear-quadratic control (control.h)."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _functions as c
from ._arrays import Array, vector
from ._constants import DKF_HORIZON_INFINITE, DKF_ROW_MAJOR, Status
from ._handle import Handle, State
from ._library import Error
from .model import Model
from .riccati import warn_if_inaccurate


def _by_stage(values: Array, sizes: list[int], usual: int) -> Array | list[Array]:
    if all(size == usual for size in sizes):
        return values.reshape(len(sizes), usual)
    return np.split(values, np.cumsum(sizes)[:-1])


def _each_once(convert: Callable[[Any], Any], stages: list[Any]) -> list[Any]:
    """A stage that is repeated stays one object, which the solver prepares only once."""
    distinct = {id(stage): stage for stage in stages}
    converted = {key: convert(stage) for key, stage in distinct.items()}
    return [converted[id(stage)] for stage in stages]


class Law(Handle):
    """x(k) = transition(k) x(k-1) and u(k) = -feedback(k) x(k-1), at the stages k = 1, 2, ...

    `partial` says that the problem is feasible only from some x(0), and `marginal` that a mode which costs
    nothing stays on the unit circle.
    """

    handle_type = c.LQ
    _notices = 0
    # One Model and its horizon, or a list of stages. A pickle holds them, and loading solves them again.
    _stages: Model | list[Model] = []
    _horizon = 0

    def _solve(self, stages: Model | list[Model], horizon: int) -> Law:
        """`stages` must be the law's own."""
        pointer = ctypes.c_void_p()
        if isinstance(stages, list):
            self._notices = c.lq_solve_stages(horizon, stages, pointer)
        else:
            self._notices = c.lq_solve(stages, horizon, pointer)
        self.pointer, self._stages, self._horizon = pointer, stages, horizon
        warn_if_inaccurate(self._notices)
        return self

    def _store(self) -> State:
        if not isinstance(self._stages, list):
            return {"horizon": self._horizon, "model": self._stages._matrices()}
        return {"horizon": self._horizon, "stages": _each_once(Model._matrices, self._stages)}

    def _restore(self, state: State) -> None:
        if "model" in state:
            self._solve(Model(**state["model"]), state["horizon"])
        else:
            self._solve(_each_once(lambda matrices: Model(**matrices), state["stages"]), state["horizon"])

    def _summary(self) -> str:
        _, n, m = self._sizes(1)
        flags = ", partial" * self.partial + ", marginal" * self.marginal
        return f"{self.horizon or 'infinitely many'} stages, {n} states, {m} inputs{flags}"

    @property
    def partial(self) -> bool:
        return bool(self._notices & Status.PARTIAL)

    @property
    def marginal(self) -> bool:
        return bool(self._notices & Status.MARGINAL)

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
    stage = Model(A=A, B=B, Q=Q, R=R, E=E, S=S)
    return object.__new__(Law)._solve(stage, DKF_HORIZON_INFINITE if horizon is None else horizon)


def solve_lq_stages(stages: Sequence[Model]) -> Law:
    """The same for stages that differ, each a Model that holds its A, B, E, Q, R and S."""
    models = _each_once(lambda stage: Model._around(c.model_clone.create(stage)), list(stages))
    return object.__new__(Law)._solve(models, len(models))
