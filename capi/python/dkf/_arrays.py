"""Turns what the user gives into packed row-major doubles, so that every `ld` is 0."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._constants import Status
from ._library import Error

Array = NDArray[np.float64]


def doubles(name: str, value: ArrayLike) -> Array:
    """Any shape. A masked entry, or None in a list, becomes NaN."""
    try:
        if np.iscomplexobj(value):
            raise TypeError("it is complex")
        if isinstance(value, np.ma.MaskedArray):
            value = np.where(value.mask, np.nan, value.data)
        array = np.asarray(value, np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise Error(f"{name} is not an array of real numbers: {error}") from None
    return array if array.flags.aligned else array.copy()


def shape_error(name: str, array: Array, expected: str) -> Error:
    return Error(f"{name} has the shape {array.shape} but must be {expected}", Status.ERR_SIZE)


def vector(name: str, value: ArrayLike | None) -> Array:
    """A scalar, a single row and a single column also count as vectors. None is the empty one."""
    array = doubles(name, [] if value is None else value)
    if array.ndim > 2 or (array.ndim == 2 and min(array.shape) > 1):
        raise shape_error(name, array, "a vector")
    return array.reshape(-1)


def matrix(name: str, value: ArrayLike, column: bool = False) -> Array:
    """A scalar is 1 x 1, and [] is 0 x 0. Any other vector is one row, or one column if `column`."""
    array = doubles(name, value)
    if array.ndim > 2:
        raise shape_error(name, array, "a matrix")
    if array.ndim == 2:
        return array
    other = min(array.size, 1)
    return array.reshape((array.size, other) if column else (other, array.size))


def square(name: str, value: ArrayLike, n: int) -> Array:
    """An n x n matrix, for a parameter that shares its size with another."""
    array = matrix(name, value)
    if array.shape != (n, n):
        raise shape_error(name, array, f"{n} x {n}")
    return array


def prior(x0: ArrayLike | None, P0: ArrayLike | None) -> tuple[int, Array | None, Array | None]:
    """The n, x0 and P0 of a reset."""
    if x0 is None and P0 is None:
        return 0, None, None
    if x0 is None or P0 is None:
        raise Error("x0 and P0 must be given together; with neither there is no prior")
    mean = vector("x0", x0)
    return mean.size, mean, square("P0", P0, mean.size)


def series(name: str, value: ArrayLike | None, *counts: int | None) -> Array:
    """Vectors in an array of the shape (*counts, size), where a count of None is free.

    The last axis may be left out if the size is 1. None stands for vectors of size 0.
    """
    if value is None:
        return np.empty([count or 0 for count in counts] + [0])
    array = doubles(name, value)
    if array.ndim == len(counts):
        array = array[..., np.newaxis]
    if array.ndim != len(counts) + 1 or any(c not in (None, size) for c, size in zip(counts, array.shape)):
        raise shape_error(name, array, " x ".join("any" if c is None else str(c) for c in (*counts, None)))
    return array
