"""Writes the arrays in a pickle as built-in values. NumPy's own pickles name private modules, which move."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np


def _is_packed(value: Any) -> bool:
    return isinstance(value, dict) and value.keys() == {"dtype", "shape", "data"}


def _map_leaves(convert: Callable[[Any], Any], value: Any, done: dict[int, Any]) -> Any:
    """Converts all that is in nested dictionaries, lists and tuples. What was shared stays shared."""
    if id(value) not in done:
        if isinstance(value, dict) and not _is_packed(value):
            done[id(value)] = {name: _map_leaves(convert, each, done) for name, each in value.items()}
        elif isinstance(value, (list, tuple)):
            items = [_map_leaves(convert, each, done) for each in value]
            done[id(value)] = items if isinstance(value, list) else tuple(items)
        else:
            done[id(value)] = convert(value)
    return done[id(value)]


def _pack(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return {"dtype": value.dtype.str, "shape": value.shape, "data": value.tobytes()}
    return value.item() if isinstance(value, np.generic) else value


def _unpack(value: Any) -> Any:
    if not _is_packed(value):
        return value
    stored = np.frombuffer(value["data"], value["dtype"]).reshape(value["shape"])
    return stored.astype(stored.dtype.newbyteorder("="))


def packed(state: dict[str, Any]) -> Any:
    """`state` with no object of NumPy in it."""
    return _map_leaves(_pack, state, {})


def unpacked(state: dict[str, Any]) -> Any:
    """The inverse of `packed`. An array that is not packed, as in version 1, stays as it is."""
    return _map_leaves(_unpack, state, {})
