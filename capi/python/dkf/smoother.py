"""Smoothing, look-ahead and forecasts (smoother.h)."""

from __future__ import annotations

import ctypes
from collections.abc import Sequence
from typing import Protocol, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _functions as c
from ._arrays import Array, series
from ._constants import (DKF_COUNT_EQUATIONS, DKF_COUNT_READINGS, DKF_COUNT_STATES,
                         DKF_COUNT_UNKNOWN_DIRECTIONS, DKF_HISTORY_ALL, DKF_HISTORY_NONE, DKF_ROW_MAJOR,
                         DKF_SMOOTH_COVARIANCES, DKF_SMOOTH_CROSS, DKF_SMOOTH_NOISES)
from ._counts import FilterCounts
from ._library import Handle


class Estimate:
    """One time of a trajectory. The first four properties mean what they do in Filter."""

    def __init__(self, trajectory: Trajectory, time: int) -> None:
        self._trajectory = trajectory
        self.time = time

    def _size(self, which: int = DKF_COUNT_STATES) -> int:
        return c.trajectory_count.integer(self._trajectory, self.time, which)

    @property
    def state(self) -> Array:
        x = np.empty(self._size())
        c.trajectory_state(self._trajectory, self.time, x.size, x)
        return x

    @property
    def covariance(self) -> Array:
        n = self._size()
        P = np.empty((n, n))
        c.trajectory_covariance(self._trajectory, self.time, n, P, 0)
        return P

    @property
    def variances(self) -> Array:
        variances = np.empty(self._size())
        c.trajectory_variances(self._trajectory, self.time, variances.size, variances)
        return variances

    @property
    def unknown(self) -> Array:
        N = np.empty((self._size(), self._size(DKF_COUNT_UNKNOWN_DIRECTIONS)))
        c.trajectory_unknown(self._trajectory, self.time, DKF_ROW_MAJOR, *N.shape, N, 0)
        return N

    @property
    def cross_covariance(self) -> Array:
        """The covariance of the errors of x(time) and x(time - 1). It needs cross=True."""
        cross = np.empty((self._size(), Estimate(self._trajectory, self.time - 1)._size()))
        c.trajectory_cross_covariance(self._trajectory, self.time, DKF_ROW_MAJOR, *cross.shape, cross, 0)
        return cross

    @property
    def noises(self) -> tuple[Array, Array]:
        """The estimates of w and v, with NaN for a missing reading. They need noises=True."""
        w, v = np.empty(self._size(DKF_COUNT_EQUATIONS)), np.empty(self._size(DKF_COUNT_READINGS))
        c.trajectory_noises(self._trajectory, self.time, w.size, w, v.size, v)
        return w, v


class Trajectory(Handle, Sequence[Estimate]):
    """The estimates at `times`, indexed from 0. The whole-series arrays need a state of one size."""

    handle_type = c.TRAJECTORY

    def __init__(self, pointer: ctypes.c_void_p) -> None:
        super().__init__(pointer)
        first, last = ctypes.c_int64(), ctypes.c_int64()
        c.trajectory_times(self, first, last)
        self.times = range(first.value, last.value + 1)

    def __len__(self) -> int:
        return len(self.times)

    @overload
    def __getitem__(self, index: int) -> Estimate:
        ...

    @overload
    def __getitem__(self, index: slice) -> list[Estimate]:
        ...

    def __getitem__(self, index: int | slice) -> Estimate | list[Estimate]:
        if isinstance(index, slice):
            return [Estimate(self, time) for time in self.times[index]]
        return Estimate(self, self.times[index])

    def _whole(self, output: int, axes: int) -> Array:
        n = self[0]._size()
        array = np.empty((len(self),) + (n,) * axes)
        c.trajectory_series(self, self.times[0], len(self), n,
                            *(array if i == output else None for i in range(3)))
        return array

    @property
    def states(self) -> Array:
        """One row for each time."""
        return self._whole(0, axes=1)

    @property
    def variances(self) -> Array:
        """One row for each time, with infinity for an entry that is not estimable."""
        return self._whole(1, axes=1)

    @property
    def covariances(self) -> Array:
        """One matrix for each time."""
        return self._whole(2, axes=2)


class Condition(Protocol):
    """What Filter.smooth needs of a Boundary."""

    def _smooth(self, filter: Handle, contents: int) -> Trajectory:
        ...


def _contents(covariances: bool, cross: bool, noises: bool) -> int:
    return DKF_SMOOTH_COVARIANCES * covariances | DKF_SMOOTH_CROSS * cross | DKF_SMOOTH_NOISES * noises


class SmoothingMethods(FilterCounts):
    """The part of Filter that smoother.h declares."""

    def keep_history(self, lag: bool | int = True) -> None:
        """Records from now on for smoothing: all steps (True), the last `lag` of them, or none (False)."""
        if isinstance(lag, (bool, np.bool_)):
            lag = DKF_HISTORY_ALL if lag else DKF_HISTORY_NONE
        c.filter_keep_history(self, lag)

    def smooth(self, boundary: Condition | None = None, *, covariances: bool = True, cross: bool = False,
               noises: bool = False) -> Trajectory:
        """The estimates at each time of the history, given all data so far and, if any, a Boundary."""
        contents = _contents(covariances, cross, noises)
        if boundary is not None:
            return boundary._smooth(self, contents)
        return Trajectory(c.filter_smooth.create(self, contents))

    def look_ahead(self, steps: int = 1, u: ArrayLike | None = None, *, covariances: bool = True,
                   cross: bool = False, noises: bool = False) -> Trajectory:
        """The estimates at times k to k + steps that also use the next steps' equations, with inputs u.

        The first is the look-ahead estimate of the present state, and the others are forecasts.
        """
        inputs = np.empty((0, 0)) if u is None else series("u", u, steps)
        contents = _contents(covariances, cross, noises)
        return Trajectory(c.filter_look_ahead.create(self, steps, inputs.shape[1], inputs, contents))
