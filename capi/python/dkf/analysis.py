"""What a model's readings see and what its noise reaches (analysis.h)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _functions as c
from ._arrays import Array
from ._constants import (DKF_PROPERTY_CIRCLE_EXCITED, DKF_PROPERTY_DETECTABLE, DKF_PROPERTY_ESTIMABLE,
                         DKF_PROPERTY_REGULAR, DKF_PROPERTY_STABILIZABLE, DKF_PROPERTY_STABLE_SMOOTHER,
                         DKF_PROPERTY_STRONGLY_OBSERVABLE, DKF_PROPERTY_STRONGLY_REACHABLE, DKF_ROW_MAJOR,
                         Status)
from ._handle import Handle, State
from ._library import Error
from .filter import Filter
from .model import Model
from .riccati import complex_array


class _Property:
    """An attribute that asks dkf_analysis_holds."""

    def __init__(self, which: int, meaning: str) -> None:
        self.which = which
        self.__doc__ = meaning

    def __get__(self, analysis: Analysis | None, owner: type | None = None) -> bool:
        if analysis is None:
            return self  # type: ignore[return-value]
        return bool(c.analysis_holds.integer(analysis, self.which))

    def __set__(self, analysis: Analysis, value: object) -> None:
        raise AttributeError("a property cannot be set")


class Analysis(Handle):
    """The result of analyze."""

    handle_type = c.ANALYSIS
    _model: Model | None = None  # A pickle holds it, and loading analyzes it again.

    estimable = _Property(DKF_PROPERTY_ESTIMABLE, "Each step determines the whole state.")
    detectable = _Property(DKF_PROPERTY_DETECTABLE, "Readings see each mode that does not die out.")
    stabilizable = _Property(DKF_PROPERTY_STABILIZABLE, "Noise reaches each mode that does not die out.")
    circle_excited = _Property(DKF_PROPERTY_CIRCLE_EXCITED, "Noise reaches each mode on the unit circle.")
    stable_smoother = _Property(DKF_PROPERTY_STABLE_SMOOTHER, "Modes on the circle are seen and reached.")
    strongly_observable = _Property(DKF_PROPERTY_STRONGLY_OBSERVABLE, "Readings see every mode.")
    strongly_reachable = _Property(DKF_PROPERTY_STRONGLY_REACHABLE, "Process noise reaches every mode.")
    regular = _Property(DKF_PROPERTY_REGULAR, "z E - A is square, and singular only at isolated z.")

    def _analyze(self, model: Model) -> None:
        self.pointer = c.analyze.create(model)
        self._model = model.clone()

    def _store(self) -> State:
        assert self._model is not None
        return {"model": self._model._matrices()}

    def _restore(self, state: State) -> None:
        self._analyze(Model(**state["model"]))

    def _summary(self) -> str:
        names = [name for name, member in vars(Analysis).items() if isinstance(member, _Property)]
        return ", ".join(("" if getattr(self, name) else "not ") + name for name in names)

    @property
    def index(self) -> int | None:
        """The index of z E - A, or None if that is not regular."""
        return c.analysis_index.integer(self) if self.regular else None

    def modes(self, name: str) -> NDArray[np.complex128]:
        """The modes at which the property of this name fails. NaN stands for every value."""
        found = vars(Analysis).get(name)
        if not isinstance(found, _Property):
            raise Error(f"an analysis has no property {name!r}")
        count = c.analysis_mode_count.integer(self, found.which)
        real, imag = np.empty(count), np.empty(count)
        c.analysis_modes(self, found.which, count, real, imag)
        return complex_array(real, imag)


def analyze(model: Model) -> Analysis:
    """The structure of a model that does not change in time."""
    analysis = object.__new__(Analysis)
    analysis._analyze(model)
    return analysis


class Observer(NamedTuple):
    """x(k) = transition x(k-1) + gain y(k) + input_gain u(k). If `partial`, part of [x; d] is left out."""

    transition: Array
    gain: Array
    input_gain: Array
    partial: bool


def observer(model: Model) -> Observer:
    """A stable observer of a detectable model. It does not depend on the noise."""
    with Filter(model) as sizes:
        n, p, m = sizes.next_state_count, sizes.reading_count, sizes.input_count
    transition, gain, input_gain = np.empty((n, n)), np.empty((n, p)), np.empty((n, m))
    notices = c.observer(model, DKF_ROW_MAJOR, n, p, m, transition, 0, gain, 0, input_gain, 0)
    return Observer(transition, gain, input_gain, bool(notices & Status.PARTIAL))
