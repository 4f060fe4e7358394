"""Carries an exception from a callback, or from Ctrl-C, across the library to the caller."""

from __future__ import annotations

import ctypes
import signal
import threading
from collections.abc import Callable
from types import FrameType
from typing import Any, NamedTuple

from ._library import Error


class Iteration(NamedTuple):
    """What a monitor sees."""

    number: int
    cost: float
    step: float  # its length in standard deviations; NaN for a linear model
    miss: float  # the largest residual of an exact row


Monitor = Callable[[Iteration], Any]


class Call:
    """A `with` block around a call of the library that may call back.

    Python would raise KeyboardInterrupt as a callback begins, before any `try`, and ctypes would drop it. So
    for the time of the call the signal's handler only notes it, unless the user's code is running.
    """

    def __init__(self, monitor: Monitor | None = None) -> None:
        self.monitor = monitor
        self.stopped = False  # by the monitor
        self._failure: BaseException | None = None
        self._in_callback = False
        self._handler: Any = None

    def __enter__(self) -> Call:
        self._outer = getattr(_present, "call", None)
        _present.call = self
        if threading.current_thread() is threading.main_thread() and callable(signal.getsignal(
                signal.SIGINT)):
            self._handler = signal.signal(signal.SIGINT, self._interrupt)
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        _present.call = self._outer
        if self._handler is not None:
            signal.signal(signal.SIGINT, self._handler)
        failure, self._failure = self._failure, None
        if failure is not None and (error is None or isinstance(error, Error)):
            raise failure from failure.__cause__

    def _interrupt(self, number: int, frame: FrameType | None) -> None:
        try:
            self._handler(number, frame)
        except BaseException as error:
            self._failure = error
            if self._in_callback:
                raise

    def run(self, work: Callable[..., int], *arguments: Any) -> int:
        """The status for the library: that of `work`, or -1 after an exception."""
        try:
            self._in_callback = True
            status = -1 if self._failure is not None else work(*arguments)
            self._in_callback = False
        except BaseException as error:
            self._in_callback = False
            self._failure, status = error, -1
        return status

    def watch(self, number: int, cost: float, step: float, miss: float) -> int:
        if number > 0 and self.monitor is not None:
            self.stopped = bool(self.monitor(Iteration(number, cost, step, miss)))
        return int(self.stopped)


_present = threading.local()


def callback(work: Callable[..., int], *types: Any) -> Any:
    """A C function that passes all its arguments but the user pointer to `work`, within the present Call."""
    def entry(user: object, *arguments: Any) -> int:
        call: Call | None = getattr(_present, "call", None)
        return 0 if call is None else call.run(work, *arguments)
    return ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, *types)(entry)


MONITOR = callback(lambda *figures: _present.call.watch(*figures), ctypes.c_int64, *[ctypes.c_double] * 3)
