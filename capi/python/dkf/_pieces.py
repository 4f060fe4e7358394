"""Takes a long series in pieces, since Python can act on Ctrl-C only between calls to the library."""

from __future__ import annotations

import re
import time
from collections.abc import Callable
from typing import Protocol, TypeVar

import numpy as np

from ._constants import Status
from ._library import Error

# A piece should end within a second even if its steps turn out a few hundred times slower than the last
# piece's, as when a gap ends the steady shortcut. The price of a call is some percent of this.
_SECONDS_OF_A_PIECE = 1e-3


class _Clonable(Protocol):
    def clone(self: Owner) -> Owner:
        ...

    def close(self) -> None:
        ...

    def _take_from(self: Owner, other: Owner) -> None:
        ...


Owner = TypeVar("Owner", bound=_Clonable)


def safe_steps(rows: int) -> int:
    """How many steps of this size take about a tenth of a second on the slowest path."""
    return 10**7 // (rows + 4) ** 3


def require_memory(doubles: int) -> None:
    """The library refuses at once a run whose history cannot fit, but it sees only a piece at a time."""
    try:
        np.empty(doubles)  # which touches nothing
    except (MemoryError, ValueError):
        raise Error("there is not enough memory for the history of this run: it needs at least "
                    f"{8e-9 * doubles:.3g} GB", Status.ERR_MEMORY) from None


def in_pieces(filter: Owner, steps: int, least: int, run: Callable[[Owner, slice], int]) -> int:
    """Calls `run` for consecutive ranges of `least` steps or more, and returns all its notices.

    If there is more than one range they work on a clone, so an exception leaves the filter as it was.
    """
    if steps <= least:
        return run(filter, slice(0, steps))
    twin, size, done, notices = filter.clone(), least, 0, 0
    try:
        while done < steps:
            start = time.perf_counter()
            notices |= run(twin, slice(done, min(done + size, steps)))
            done += size
            size = 2 * size if time.perf_counter() - start < _SECONDS_OF_A_PIECE else max(least, size // 2)
        filter._take_from(twin)
    except Error as error:
        message = re.sub(r"(?<=^step )\d+", lambda step: str(int(step[0]) + done), str(error))
        raise Error(message, error.status) from None
    finally:
        twin.close()
    return notices
