"""H-infinity filtering and minimax bounds (robust.h)."""

from __future__ import annotations

import copy
import ctypes
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _functions as c
from ._arrays import Array, matrix, square, vector
from ._constants import DKF_ROW_MAJOR
from ._counts import FilterCounts
from ._handle import State


class Ellipsoid(NamedTuple):
    """The states center + sqrt(shape) s + N z, for |s| <= 1 and any z; N is the filter's `unknown`."""

    center: Array
    shape: Array


class RobustMethods(FilterCounts):
    """The part of Filter that robust.h declares.

    The minimax methods read P0, Q and R as inverse weights, and let the weighted sum of squares of all
    disturbances be at most `budget`. They raise Error (ERR_BUDGET) if the data rule that out.
    """

    _hinfinity: State | None = None  # the arguments of set_hinfinity

    def set_hinfinity(self, gamma: float, L: ArrayLike, W: ArrayLike | None = None) -> None:
        """Keeps the gain from the disturbances to the error of z = L x, weighed by inv(W), below gamma."""
        signal = matrix("L", L)
        weight = None if W is None else square("W", W, len(signal))
        c.filter_set_hinfinity(self, gamma, DKF_ROW_MAJOR, *signal.shape, signal, 0, weight, 0)
        self._hinfinity = dict(gamma=float(gamma), L=signal.copy(), W=copy.copy(weight))

    @property
    def signal(self) -> Array:
        """The estimate of z."""
        z = np.empty(len(self._hinfinity["L"]) if self._hinfinity else 0)
        c.filter_signal(self, z.size, z)
        return z

    def least_gamma(self, steps: int, observe_first: bool = False) -> float:
        """The level above which a filter exists through `steps` more steps, for the signal that is set."""
        return c.filter_least_gamma.number(self, steps, int(observe_first))

    def bound(self, direction: ArrayLike, budget: float = 1.0) -> tuple[float, float]:
        """The least and the greatest value of direction'x: (-inf, inf) if that is not estimable."""
        along, low, high = vector("direction", direction), ctypes.c_double(), ctypes.c_double()
        c.filter_bound(self, budget, along.size, along, low, high)
        return low.value, high.value

    def ellipsoid(self, budget: float = 1.0) -> Ellipsoid:
        """The states that fit the data."""
        n = self.state_count
        found = Ellipsoid(np.empty(n), np.empty((n, n)))
        c.filter_ellipsoid(self, budget, n, found.center, found.shape, 0)
        return found

    def worst_error(self, budget: float = 1.0) -> float:
        """The greatest squared distance between the estimate and a state that fits the data."""
        return c.filter_worst_error.number(self, budget)
