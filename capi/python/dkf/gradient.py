"""The gradient of the log-likelihood (gradient.h)."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from . import _functions as c
from ._arrays import Array
from ._constants import DKF_GRADIENT_DYNAMICS, DKF_GRADIENT_STEPS, DKF_ROW_MAJOR, Status
from ._counts import FilterCounts
from ._handle import Handle
from ._library import Error
from .model import which_matrix

Value = TypeVar("Value")


class Unavailable(Error, KeyError):
    """A gradient that does not exist, or was not asked for."""

    __str__ = Exception.__str__


class _ByName(dict[str, Value]):
    """A dictionary that knows why a name is missing."""

    def __init__(self) -> None:
        super().__init__()
        self._reasons: dict[str, str] = {}

    def __missing__(self, name: str) -> Value:
        raise Unavailable(self._reasons.get(name, f"there is no gradient for {name}"), Status.ERR_UNAVAILABLE)

    def _collect(self, find: Callable[[int], Value]) -> None:
        for name in "ABCDEGHQRS":
            try:
                self[name] = find(which_matrix(name))
            except Error as error:
                if error.status != Status.ERR_UNAVAILABLE:
                    raise
                self._reasons[name] = str(error)


class Gradient(_ByName[Array]):
    """By name, the derivatives for each entry of "A" to "S", "x0" and "P0", summed over time.

    `restricted` says that they hold only for changes that keep the ranks. With steps=True, `steps` has the
    share of each step and observe, time first: in one array for each matrix, or a list if its size changes.
    """

    def __init__(self) -> None:
        super().__init__()
        self.restricted = False
        self.steps: _ByName[Array | list[Array]] = _ByName()


class _Result(Handle):
    handle_type = c.GRADIENT

    def _pair(self, function: Callable[..., Any], *arguments: int) -> tuple[int, int]:
        first, second = ctypes.c_int64(), ctypes.c_int64()
        function(self, *arguments, first, second)
        return first.value, second.value

    def _sum(self, which: int) -> Array:
        result = np.empty(self._pair(c.gradient_size, which))
        c.gradient_get(self, which, DKF_ROW_MAJOR, *result.shape, result, 0)
        return result

    def _series(self, which: int, first: int, count: int, size: tuple[int, int]) -> Array:
        result = np.empty((count, *size))
        c.gradient_series(self, which, first, count, DKF_ROW_MAJOR, *size, result)
        return result

    def _steps(self, which: int, count: int) -> Array | list[Array]:
        self._series(which, 0, 0, (0, 0))  # which refuses what there is not
        try:
            size = self._pair(c.gradient_size, which)
        except Error:
            return [self._series(which, k, 1, self._pair(c.gradient_series_size, which, k))[0]
                    for k in range(count)]
        return self._series(which, 0, count, size)

    def values(self) -> Gradient:
        result = Gradient()
        count, n = self._pair(c.gradient_counts)
        result._collect(self._sum)
        result.steps._collect(lambda which: self._steps(which, count))
        result.update(x0=np.empty(n), P0=np.empty((n, n)))
        c.gradient_prior(self, n, result["x0"], result["P0"], 0)
        return result


class GradientMethods(FilterCounts):
    """The part of Filter that gradient.h declares."""

    def gradient(self, *, dynamics: bool = True, steps: bool = False) -> Gradient:
        """The gradient of log_likelihood. It needs the whole history.

        dynamics=False leaves out A, C, E, G and H, and is faster.
        """
        pointer = ctypes.c_void_p()
        contents = DKF_GRADIENT_DYNAMICS * dynamics | DKF_GRADIENT_STEPS * steps
        notices = c.filter_gradient(self, contents, pointer)
        with _Result(pointer) as handle:
            result = handle.values()
        result.restricted = bool(notices & Status.RESTRICTED)
        return result
