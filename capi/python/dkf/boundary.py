"""Two-point boundary-value problems (boundary.h)."""

from __future__ import annotations

import ctypes
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _functions as c
from ._arrays import input_series, matrix, prior, series, shape_error, square, vector
from ._constants import (DKF_COUNT_HISTORY_BYTES, DKF_COUNT_INPUTS, DKF_COUNT_READINGS, DKF_COUNT_STATES,
                         DKF_COUNT_TIME, DKF_ROW_MAJOR)
from ._handle import Handle
from .model import Model
from .smoother import _contents
from .trajectory import Trajectory


class Boundary:
    """The condition first x(0) + last x(N) = value + noise. With no covariance it is exact.

    Give it to Filter.smooth or to BoundaryProblem.set_condition. The value is zero by default.
    """

    def __init__(self, first: ArrayLike, last: ArrayLike, value: ArrayLike | None = None,
                 covariance: ArrayLike | None = None) -> None:
        self.first, self.last = matrix("first", first).copy(), matrix("last", last).copy()
        rows = len(self.first)
        self.value = np.zeros(rows) if value is None else vector("value", value).copy()
        self.covariance = None if covariance is None else square("covariance", covariance, rows).copy()

    @classmethod
    def periodic(cls, n: int) -> Boundary:
        """x(0) = x(N), for n states."""
        return cls(np.eye(n), -np.eye(n))

    def __repr__(self) -> str:
        return f"<dkf.Boundary: {len(self.first)} {'exact' if self.covariance is None else 'noisy'} rows>"

    def _smooth(self, filter: Handle, contents: int) -> Trajectory:
        with BoundaryProblem.from_filter(filter) as problem:
            problem.set_condition(self)
            return Trajectory(c.boundary_smooth.create(problem, contents))


class Defects(NamedTuple):
    """Why a deterministic problem is not well posed."""

    free_dimensions: int
    redundant_equations: int

    @property
    def well_posed(self) -> bool:
        """Whether there is exactly one solution for any inputs and any boundary value."""
        return not (self.free_dimensions or self.redundant_equations)


class BoundaryProblem(Handle):
    """Records steps without filtering them, and solves them all at once under a Boundary.

    The methods that state the problem are those of Filter.
    """

    handle_type = c.BOUNDARY
    _inaccuracy = "the solution may be inaccurate, because rounding has grown in it"
    _how_to_change = "see reset, set_model and set_condition"

    def __init__(self, model: Model, x0: ArrayLike | None = None, P0: ArrayLike | None = None) -> None:
        super().__init__(c.boundary_create.create(model))
        self.reset(x0, P0)

    @classmethod
    def from_filter(cls, filter: Handle) -> BoundaryProblem:
        """A problem with the filter's model, and with the steps in its history."""
        problem = object.__new__(cls)
        problem.pointer = c.boundary_create_from_filter.create(filter)
        return problem

    def _summary(self) -> str:
        return f"time {self.time}, {self.state_count} states"

    def reset(self, x0: ArrayLike | None = None, P0: ArrayLike | None = None) -> None:
        """Drops all steps, and keeps the condition."""
        c.boundary_reset(self, *prior(x0, P0), 0)

    def set_model(self, model: Model) -> None:
        c.boundary_set_model(self, model)

    def step(self, y: ArrayLike | None = None, u: ArrayLike | None = None) -> None:
        readings = np.full(self._reading_count, np.nan) if y is None else vector("y", y)
        inputs = vector("u", u)
        c.boundary_step(self, readings.size, readings, inputs.size, inputs)

    def observe(self, y: ArrayLike, u: ArrayLike | None = None) -> None:
        readings, inputs = vector("y", y), vector("u", u)
        c.boundary_observe(self, readings.size, readings, inputs.size, inputs)

    def run(self, y: ArrayLike | None = None, u: ArrayLike | None = None) -> None:
        """Records a step for each row of y and u. With no y, all readings are missing."""
        p, m = self._reading_count, c.boundary_count.integer(self, DKF_COUNT_INPUTS)
        if y is None:
            y = np.full((len(series("u", u, m, None)), p), np.nan)
        readings = series("y", y, p, None)
        inputs = input_series(u, m, len(readings))
        c.boundary_run(self, *readings.shape, readings, inputs.shape[1], inputs)

    def set_condition(self, condition: Boundary | None) -> None:
        """Replaces the condition; None removes it."""
        if condition is None:
            condition = Boundary([], [])
        first, last = matrix("first", condition.first), matrix("last", condition.last)
        value, rows = vector("value", condition.value), len(first)
        for name, array in ("last", last), ("value", value):
            if len(array) != rows:
                raise shape_error(name, array, f"of {rows} rows, like first")
        noise = None if condition.covariance is None else square("covariance", condition.covariance, rows)
        c.boundary_set_condition(self, DKF_ROW_MAJOR, *first.shape, first, 0, last.shape[1], last, 0, value,
                                 noise, 0)

    @property
    def _reading_count(self) -> int:
        return c.boundary_count.integer(self, DKF_COUNT_READINGS)

    @property
    def time(self) -> int:
        """The last time, N."""
        return c.boundary_count.integer(self, DKF_COUNT_TIME)

    @property
    def state_count(self) -> int:
        """Entries of the last state, [x; d]."""
        return c.boundary_count.integer(self, DKF_COUNT_STATES)

    @property
    def history_bytes(self) -> int:
        """Memory that the steps hold, their models aside."""
        return c.boundary_count.integer(self, DKF_COUNT_HISTORY_BYTES)

    def smooth(self, *, covariances: bool = True, cross: bool = False, noises: bool = False) -> Trajectory:
        """The estimates at all times, given the prior, all steps and the condition."""
        return Trajectory(c.boundary_smooth.create(self, _contents(covariances, cross, noises)))

    def solve(self) -> Trajectory:
        """The states of the deterministic problem, which has no prior, no readings and no noise.

        Raises Error, with ERR_NO_SOLUTION or ERR_NOT_UNIQUE, unless there is exactly one solution.
        """
        return Trajectory(c.boundary_solve.create(self))

    def defects(self) -> Defects:
        """Whether the deterministic problem is well posed, and if not, by how much."""
        free, redundant = ctypes.c_int64(), ctypes.c_int64()
        c.boundary_defects(self, free, redundant)
        return Defects(free.value, redundant.value)
