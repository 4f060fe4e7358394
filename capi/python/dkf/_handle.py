"""What all owners of a C handle share: its life, the refusal of idle assignments, and the pickle."""

from __future__ import annotations

import ctypes
import re
from types import MemberDescriptorType
from typing import Any, TypeVar

from ._constants import Status
from ._library import Error, HandleType, is_in_package
from ._plain import packed, unpacked

# Users keep pickles, so every version must stay readable. docs/python.md describes each.
PICKLE_VERSION = 2

State = dict[str, Any]
Self = TypeVar("Self", bound="Handle")

# Where other libraries take a matrix or an estimate by assignment, and our own options.
_SETTINGS = re.compile(r"[A-Z]0?|x0?|[xP]_(prior|post)|mean|model|history|gamma|kernel|classical"
                       r"|\w+(Matrix|Cov|Pre|Post|_matrices|_covariance|_mean)")


class Handle:
    """Owns a handle, and frees it on close(), at the end of a `with` block, or when it is collected.

    Calls release the GIL. As in C, a call that changes a handle needs it to itself.
    """

    handle_type: HandleType
    pointer: ctypes.c_void_p | None = None
    _inaccuracy = ""  # if not empty, the warning for a call on this handle that gives DKF_INACCURATE
    _how_to_change = "it is a result"

    def __init__(self, pointer: ctypes.c_void_p) -> None:
        self.pointer = pointer

    def close(self) -> None:
        """Frees the handle now. Any later use raises Error."""
        # Giving up the pointer first means that neither Ctrl-C nor another thread can free it twice.
        if (pointer := vars(self).pop("pointer", None)) is not None:
            self.handle_type.destroy(pointer)

    def __del__(self) -> None:
        self.close()

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _twin(self: Self, pointer: ctypes.c_void_p) -> Self:
        """An object like this one, which owns `pointer`."""
        twin = object.__new__(type(self))
        vars(twin).update({**vars(self), "pointer": pointer})
        twin._set_attributes(self._slots())
        return twin

    def _slots(self) -> State:
        """The values in the `__slots__` of a subclass."""
        return {name: getattr(self, name) for cls in type(self).__mro__ for name, member in vars(cls).items()
                if isinstance(member, MemberDescriptorType) and hasattr(self, name)}

    def _attributes(self) -> State:
        """What the user or a subclass has set: all but the names that a class of the binding declares."""
        ours = [vars(cls) for cls in type(self).__mro__ if is_in_package(cls.__module__)]
        return {name: value for name, value in {**vars(self), **self._slots()}.items()
                if not any(name in declared for declared in ours)}

    def _set_attributes(self, attributes: State) -> None:
        """Puts the values back without calling any setter of a subclass."""
        for name, value in attributes.items():
            if isinstance(slot := getattr(type(self), name, None), MemberDescriptorType):
                slot.__set__(self, value)
            else:
                vars(self)[name] = value

    def _take_from(self: Self, other: Self) -> None:
        """Replaces this handle by the other's. At no moment do both own one."""
        new, old = vars(other).pop("pointer"), self.pointer
        self.pointer = new
        other.pointer = old
        other.close()

    def __setattr__(self, name: str, value: object) -> None:
        """A user may tag a handle, but not under a name that suggests an effect."""
        known = getattr(type(self), name, None)
        if known is None:
            idle = _SETTINGS.fullmatch(name) is not None and is_in_package(type(self).__module__)
        else:
            idle = callable(known) and not callable(value)
        if idle:
            hint = f"call {name}()" if callable(known) else self._how_to_change
            raise AttributeError(f"assigning {name} would have no effect on a {type(self).__name__}: {hint}")
        super().__setattr__(name, value)

    def _summary(self) -> str:
        raise NotImplementedError

    def __repr__(self) -> str:
        try:
            summary = self._summary()
        except Error:
            summary = "closed" if self.pointer is None else "empty"
        return f"<dkf.{type(self).__name__.lstrip('_')}: {summary}>"

    def _store(self) -> State:
        """Plain values and arrays from which `_restore` builds the handle again."""
        raise TypeError(f"a {type(self).__name__} cannot be pickled or copied")

    def _restore(self, state: State) -> None:
        raise NotImplementedError

    def __getstate__(self) -> State:
        return {"version": PICKLE_VERSION, "attributes": self._attributes(), **packed(self._store())}

    def __setstate__(self, state: State) -> None:
        if state["version"] > PICKLE_VERSION:
            raise Error(f"this pickle has version {state['version']}, and needs a later release of dkf",
                        Status.ERR_UNAVAILABLE)
        self._set_attributes(state["attributes"])
        self._restore(unpacked({name: value for name, value in state.items() if name != "attributes"}))
