"""Passes function pointers and user pointers."""

from __future__ import annotations

import ctypes
from typing import Any

from ._library import Parameter


class _Address(Parameter):
    """Takes None, an integer, or any pointer of ctypes."""

    def from_param(self, value: Any) -> Any:
        return ctypes.cast(value, ctypes.c_void_p)


ADDRESS = _Address("void*")
