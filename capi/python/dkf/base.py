"""The library itself (base.h)."""

from . import _functions as c


def version() -> str:
    """The version of the library that is loaded."""
    return str(c.version())


def kernels() -> list[str]:
    """The vector kernels that this processor can run. Filters use the first unless told otherwise."""
    names: list[str] = []
    while (name := c.kernel(len(names))) is not None:
        names.append(name)
    return names
