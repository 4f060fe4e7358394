"""Models that are functions, for the Estimator (nonlinear.h)."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _functions as c
from ._arrays import Array, doubles, matrix, shape_error, vector
from ._calls import Call, callback
from ._constants import (DKF_COL_MAJOR, DKF_DIFFERENCES, DKF_JACOBIAN_BEFORE, DKF_JACOBIAN_SENSOR,
                         DKF_JACOBIAN_STATE, DKF_ROW_MAJOR, Status)
from ._handle import Handle
from ._library import Error
from .model import which_matrix
from .sparse import Compressed, Integers, compressed, is_sparse

_JACOBIANS = {"before": DKF_JACOBIAN_BEFORE, "x": DKF_JACOBIAN_STATE, "sensor": DKF_JACOBIAN_SENSOR}

# Up to this many states, sparse Jacobians are made dense. Beyond it, their pattern is learned.
_MOST_DENSE = 100

# For each Jacobian that is sparse, the sorted places row * n + column of its entries.
Places = dict[str, Integers]


@dataclass(frozen=True, eq=False)
class NonlinearModel:
    """x(k) = f(x(k-1), u) + w, or g(x(k), x(k-1), u) = w, or neither for a snapshot; and y = h(x(k), u) + v.

    The functions are `transition(before, u)`, `equations(x, before, u)` and `sensor(x, u)`, where u is None
    if there is no input. They may be called again for any time in the window, so whatever changes with time
    belongs in u. NaN in a result shortens the step, and an exception ends the call. Q and R are dense or
    sparse, and a zero variance makes an equation or a reading exact.

    With `jacobians`, they return (f, df), (g, dg/dx, dg/dbefore) and (h, dh), dense or sparse, and a sparse
    pattern may change from call to call. Otherwise differences are taken, by groups of columns for each of
    "before", "x" and "sensor" for which `patterns` has a matrix with that Jacobian's entries.

    A function may instead be compiled, with the signature of nonlinear.h: a ctypes function, its address, or
    a `numba.cfunc`. It gets `user`, and stores its Jacobians in the `order` "C" or "F", or in that of the
    entries of its CSR or CSC pattern.
    """

    transition: Any = None
    equations: Any = None
    sensor: Any = None
    Q: Any = None
    R: Any = None
    jacobians: bool = False
    patterns: Mapping[str, Any] | None = None
    user: Any = None
    order: str = "C"

    def __post_init__(self) -> None:
        if self.transition is not None and self.equations is not None:
            raise Error("a model has a transition or equations, not both; give the sensor as sensor=")
        for name, noise in (("transition", "Q"), ("equations", "Q"), ("sensor", "R")):
            function = getattr(self, name)
            if function is not None and not callable(function) and _address(function) is None:
                raise Error(f"{name} is a {type(function).__name__}, not a function")
            if function is not None and getattr(self, noise) is None:
                raise Error(f"the model has no {noise}; set it to zeros if there is no noise",
                            Status.ERR_SIZE)
        if unknown := set(self.patterns or ()) - set(_JACOBIANS):
            raise Error(f"patterns has {unknown.pop()!r}; the Jacobians are {', '.join(_JACOBIANS)}")
        if self.order not in ("C", "F"):
            raise Error(f"order is {self.order!r}; it must be 'C' or 'F'")

    def check_jacobians(self, x: ArrayLike, before: ArrayLike | None = None,
                        u: ArrayLike | None = None) -> None:
        """Raises an Error that names the worst entry, if differences contradict the Jacobians at this point.

        `before` is x by default.
        """
        state, inputs, places = vector("x", x), vector("u", u), None
        earlier = state if before is None else vector("before", before)
        if earlier.size != state.size:
            raise shape_error("before", earlier, f"as x, {state.shape}")
        while True:
            bridge = Bridge(self, state.size, places)
            try:
                with Call():
                    c.nonlinear_model_check(bridge, 1, state.size, state, earlier, bridge.readings,
                                            np.zeros(bridge.readings), inputs.size, inputs)
                return
            except PatternGrew as grown:
                places = grown.places


class PatternGrew(Exception):
    """A Jacobian does not fit the pattern that the library has. The call must be repeated with these."""

    def __init__(self, places_before: Places, places: Places) -> None:
        super().__init__("the pattern of an earlier model's Jacobian grew; give it in `patterns`")
        self.places_before, self.places = places_before, places


def _address(function: Any) -> Any:
    """That of a compiled function, and None for any other."""
    if isinstance(function, (int, ctypes.c_void_p)) or hasattr(function, "argtypes"):
        return function
    return getattr(function, "address", None)


def _view(address: int, size: int) -> Array:
    memory: Any = (ctypes.c_double * size).from_address(address) if size else bytearray()
    return np.frombuffer(memory, np.float64)


def _places_of(M: Compressed) -> Integers:
    outer = np.repeat(np.arange(len(M.starts) - 1), np.diff(M.starts))
    return outer * M.cols + M.indices if M.layout == DKF_ROW_MAJOR else M.indices * M.cols + outer


class _Function:
    """Calls one of the user's functions for the library."""

    def __init__(self, model: NonlinearModel, name: str, rows: int, n: int, places: Places) -> None:
        self.model, self.name, self.rows, self.n, self.places = model, name, rows, n, places
        self.function = getattr(model, name)
        self.blocks = {"transition": ("before",), "equations": ("x", "before"), "sensor": ("sensor",)}[name]

    def __call__(self, time: int, *arguments: Any) -> int:
        count = len(self.blocks)
        states = [_view(address, self.n).copy() for address in arguments[:count]]
        m, u = arguments[count:count + 2]
        result = self.function(*states, _view(u, m).copy() if m else None)
        if self.model.jacobians:
            if not isinstance(result, (tuple, list)) or len(result) != count + 1:
                raise Error(f"with jacobians=True, {self.name} must return its value and {count} Jacobian(s)")
            for block, address, jacobian in zip(self.blocks, arguments[-count:], result[1:]):
                if address:
                    self._store(block, jacobian, address)
            result = result[0]
        values = doubles(f"the value of {self.name}", result)
        if values.size != self.rows:
            noise = "R" if self.name == "sensor" else "Q"
            expected = f"({self.rows},), as {noise} has {self.rows} rows"
            raise shape_error(f"the value of {self.name}", values, expected)
        _view(arguments[-count - 1], self.rows)[:] = values.ravel()
        return 0

    def _store(self, block: str, jacobian: Any, address: int) -> None:
        name, shape = f"the Jacobian of {self.name}", (self.rows, self.n)
        if block not in self.places:
            dense = doubles(name, jacobian)
            if dense.shape != shape and (dense.ndim > 1 or min(shape) > 1
                                         or dense.size != self.rows * self.n):
                raise shape_error(name, dense, f"{self.rows} x {self.n}", dense.shape == shape[::-1])
            _view(address, dense.size)[:] = dense.ravel()
            return
        if not is_sparse(jacobian) and block not in (self.model.patterns or ()):
            raise PatternGrew(self.places, {key: known for key, known in self.places.items() if key != block})
        given, known = compressed(name, jacobian), self.places[block]
        if (given.rows, given.cols) != shape:
            raise Error(f"{name} is {given.rows} x {given.cols} but must be {self.rows} x {self.n}",
                        Status.ERR_SIZE)
        places = _places_of(given)
        at = np.searchsorted(known, places)
        if (np.append(known, -1)[at] != places).any():
            raise PatternGrew(self.places, {**self.places, block: np.union1d(known, places)})
        _view(address, known.size)[:] = np.bincount(at, given.values, known.size)


class Bridge(Handle):
    """The C model of a NonlinearModel with n states. It keeps the callbacks alive."""

    handle_type = c.NONLINEAR_MODEL

    def __init__(self, source: NonlinearModel, n: int | None, places: Places | None = None) -> None:
        noises = {
            name: compressed(name, value) for name in "QR" if (value := getattr(source, name)) is not None}
        equations, self.readings = (noises[name].rows if name in noises else 0 for name in "QR")
        if n is None and source.transition is None:
            raise Error("a model without a transition needs x0, which tells how many states it has",
                        Status.ERR_SIZE)
        self.source, self.n = source, equations if n is None else n
        super().__init__(c.nonlinear_model_create.create(self.n))
        for name, noise in noises.items():
            if noise.rows != noise.cols:
                raise Error(f"{name} is {noise.rows} x {noise.cols} but must be square", Status.ERR_SIZE)
            which, given = which_matrix(name), getattr(source, name)
            if is_sparse(given):
                c.nonlinear_model_set_sparse_noise(self, which, *noise[2:])
            else:
                c.nonlinear_model_set_noise(self, which, noise.rows, matrix(name, given), 0)
        self.places: Places = dict(places or {})
        self._callbacks: list[Any] = []
        address, count = ctypes.c_void_p, ctypes.c_int64
        self._connect("transition", self.n, places is None, c.nonlinear_model_set_transition, [],
                      [count, address, count, *[address] * 3])
        self._connect("equations", equations, places is None, c.nonlinear_model_set_equations, [equations],
                      [count, address, address, count, *[address] * 4])
        self._connect("sensor", self.readings, places is None, c.nonlinear_model_set_sensor, [self.readings],
                      [count, address, count, *[address] * 4])

    def _connect(self, name: str, rows: int, first: bool, setter: Callable[..., Any], size: list[int],
                 types: list[Any]) -> None:
        model = self.source
        if getattr(model, name) is None:
            return
        function = _Function(model, name, rows, self.n, self.places)
        pointer = _address(function.function)
        for block in function.blocks:
            given = (model.patterns or {}).get(block)
            pattern = None if given is None else compressed(f"the pattern {block!r}", given)
            if pattern is not None:
                c.nonlinear_model_set_pattern(self, _JACOBIANS[block], *pattern[:-1])
            if pointer is not None or not model.jacobians:
                continue
            if first and (pattern is not None or self.n > _MOST_DENSE):
                self.places[block] = np.empty(0, np.int64) if pattern is None else np.unique(
                    _places_of(pattern))
            if (known := self.places.get(block)) is not None:
                starts = np.searchsorted(known, np.arange(rows + 1) * self.n)
                c.nonlinear_model_set_pattern(self, _JACOBIANS[block], DKF_ROW_MAJOR, rows, self.n, starts,
                                              known.size, known % self.n)
        layout = DKF_COL_MAJOR if pointer is not None and model.order == "F" else DKF_ROW_MAJOR
        self._callbacks.append(callback(function, *types) if pointer is None else pointer)
        setter(self, *size, self._callbacks[-1], model.user, layout if model.jacobians else DKF_DIFFERENCES)
