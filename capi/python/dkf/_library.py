"""Loads libdkf, calls its functions, owns its handles, and turns its errors into exceptions."""

from __future__ import annotations

import ctypes
import functools
import operator
import os
from typing import Any, NoReturn, TypeVar

import numpy as np

from ._constants import Status

SONAME = "libdkf.so.1"


class Error(Exception):
    """A refused call, which changed nothing. The text names the cause, and `status` equals a Status."""

    def __init__(self, message: str, status: int = Status.ERR_ARGUMENT) -> None:
        super().__init__(message)
        self.status = status


@functools.cache
def _load() -> ctypes.CDLL:
    name = os.environ.get("DKF_LIBRARY") or SONAME
    try:
        return ctypes.CDLL(name)
    except OSError as error:
        raise OSError(f"cannot load {name}; install libdkf or set DKF_LIBRARY: {error}") from None


class Parameter:
    """A C parameter type. As it stands it passes a ctypes variable of the type `target` by reference."""

    def __init__(self, c_type: str, target: type | None = None) -> None:
        self.c_type = c_type
        self._target = target

    def from_param(self, value: Any) -> Any:
        if value is None:
            return None
        if type(value) is not self._target:
            raise TypeError(f"expected a {self.c_type}, not {type(value).__name__}")
        return ctypes.byref(value)


class _Integer(Parameter):
    def from_param(self, value: Any) -> Any:
        assert self._target is not None
        converted = self._target(operator.index(value))
        if converted.value != value:
            raise OverflowError(f"{value} is beyond the range of {self.c_type}")
        return converted


class _Value(Parameter):
    def from_param(self, value: Any) -> Any:
        assert self._target is not None
        return self._target(value)


class _Array(Parameter):
    """Also passes a packed NumPy array of the type `target`."""

    def from_param(self, value: Any) -> Any:
        if not isinstance(value, np.ndarray):
            return super().from_param(value)
        if value.dtype != self._target or not (value.flags.c_contiguous and value.flags.aligned):
            raise TypeError(f"the array is not a packed {self.c_type}")
        return ctypes.c_void_p(value.ctypes.data)


class _Handles(Parameter):
    """Passes a list of handles. The list keeps them alive through the call, as a lazy sequence would not."""

    def __init__(self, element: HandleType) -> None:
        super().__init__(f"{element.c_type}*")
        self._element = element

    def from_param(self, value: Any) -> Any:
        if type(value) is not list:
            raise TypeError(f"expected a list, not {type(value).__name__}")
        return (ctypes.c_void_p * len(value))(*map(self._element.from_param, value))


class HandleType(Parameter):
    """A pointer to the opaque struct `name`. One is created through `out`, and `array` passes several."""

    def __init__(self, name: str) -> None:
        super().__init__(f"{name}*")
        self.out = Parameter(f"{name}**", ctypes.c_void_p)
        self.array = _Handles(self)
        self.destroy = Function(f"{name}_destroy", handle=self, returns=None)

    def from_param(self, value: Any) -> Any:
        if not isinstance(value, Handle) or value.handle_type is not self:
            raise TypeError(f"expected a {self.c_type[:-1]}, not {type(value).__name__}")
        return value.pointer


INT32 = _Integer("int32_t", ctypes.c_int32)
INT64 = _Integer("int64_t", ctypes.c_int64)
DOUBLE = _Value("double", ctypes.c_double)
TEXT = _Value("char*", ctypes.c_char_p)
DOUBLES = _Array("double*", ctypes.c_double)
INT32S = _Array("int32_t*", ctypes.c_int32)
INT64S = _Array("int64_t*", ctypes.c_int64)
STATUS = _Integer("dkf_status", ctypes.c_int32)


class Function:
    """A function of the library. Its symbol is looked up at the first call, so an older library loads."""

    def __init__(self, name: str, /, returns: Parameter | None = STATUS, **parameters: Parameter) -> None:
        self.name = name
        self.parameters = tuple(parameters.values())
        self.returns = returns

    @functools.cached_property
    def _symbol(self) -> Any:
        symbol = _load()[self.name]
        symbol.restype = self.returns._target if self.returns else None
        return symbol

    def __call__(self, *arguments: Any) -> Any:
        """Returns the notices of a function that has a status, and raises its error."""
        converted = [kind.from_param(value) for kind, value in zip(self.parameters, arguments, strict=True)]
        result = self._symbol(*converted)
        if self.returns is STATUS and result < 0:
            raise Error(_last_error(), result)
        if self.returns is TEXT and result is not None:
            return result.decode(errors="replace")
        return result

    def number(self, *arguments: Any) -> float:
        """Calls a function whose last parameter is a double output, and returns that."""
        result = ctypes.c_double()
        self(*arguments, result)
        return result.value

    def integer(self, *arguments: Any) -> int:
        """Calls a function whose last parameter is an integer output, and returns that."""
        result = ctypes.c_int32() if self.parameters[-1] is INT32S else ctypes.c_int64()
        self(*arguments, result)
        return result.value

    def create(self, *arguments: Any) -> ctypes.c_void_p:
        """Calls a function whose last parameter receives a new handle. Give the result to a Handle."""
        result = ctypes.c_void_p()
        self(*arguments, result)
        return result


_last_error = Function("dkf_last_error", returns=TEXT)

Self = TypeVar("Self", bound="Handle")


class Handle:
    """Owns a handle, and frees it on close(), at the end of a `with` block, or when it is collected.

    Calls release the GIL. As in C, a call that changes a handle needs it to itself.
    """

    handle_type: HandleType
    pointer: ctypes.c_void_p | None = None

    def __init__(self, pointer: ctypes.c_void_p) -> None:
        self.pointer = pointer

    def close(self) -> None:
        """Frees the handle now. Any later use raises Error."""
        if self.pointer is not None:
            self.handle_type.destroy(self)
            self.pointer = None

    def __del__(self) -> None:
        self.close()

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"a {type(self).__name__} cannot be pickled or copied")
