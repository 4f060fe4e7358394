"""Algebraic Riccati equations (riccati.h)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _functions as c
from ._arrays import Array, vector
from ._constants import (DKF_ARE_AUTO, DKF_ARE_DOUBLING, DKF_ARE_QZ, DKF_COUNT_INPUTS, DKF_COUNT_READINGS,
                         DKF_COUNT_STATES, DKF_COUNT_UNKNOWN_DIRECTIONS, DKF_EQUATION_CLASSICAL,
                         DKF_EQUATION_FILTER, DKF_ROW_MAJOR, Status)
from ._handle import Handle, State
from ._library import AccuracyWarning as AccuracyWarning  # noqa: F401 (its first home)
from ._library import Error, Function, warn_of_inaccuracy
from .model import Model

_METHODS = {"auto": DKF_ARE_AUTO, "qz": DKF_ARE_QZ, "doubling": DKF_ARE_DOUBLING}


def warn_if_inaccurate(notices: int) -> None:
    if notices & Status.INACCURATE:
        warn_of_inaccuracy("the Riccati solution may have an error above 1e-8")


def complex_array(real: Array, imag: Array) -> NDArray[np.complex128]:
    """Unlike real + 1j * imag, this keeps infinity and NaN apart."""
    values = real.astype(np.complex128)
    values.imag = imag
    return values


def _method_number(name: str) -> int:
    if name not in _METHODS:
        raise Error(f"method is {name!r}; it must be one of {', '.join(_METHODS)}")
    return _METHODS[name]


class Riccati(Handle):
    """A solver, and its latest solution. solve_are and solve_classical create one and compute it.

    The steady filter is x(k) = transition x(k-1) + gain y(k) + input_gain u(k).
    """

    handle_type = c.ARE
    _how_to_change = "see compute"
    _options: State = {}  # of the constructor
    _model: Model | None = None  # that was solved. A pickle holds it, and loading solves it again.

    def __init__(self, method: str = "auto", classical: bool = False) -> None:
        super().__init__(c.are_create.create())
        c.are_set_method(self, _method_number(method))
        c.are_set_equation(self, DKF_EQUATION_CLASSICAL if classical else DKF_EQUATION_FILTER)
        self._options = dict(method=method, classical=bool(classical))

    def _store(self) -> State:
        return {"options": self._options, "model": self._model and self._model._matrices()}

    def _restore(self, state: State) -> None:
        Riccati.__init__(self, **state["options"])
        if state["model"] is not None:
            self.compute(Model(**state["model"]))

    def _summary(self) -> str:
        flags = ", marginal" * self.marginal + ", inaccurate" * self.inaccurate
        return f"{self._size()} states, by {self.method}, error {self.error:.0e}{flags}"

    def compute(self, model: Model) -> None:
        """Solves for another model, in the same workspace. After an Error the earlier solution stays."""
        notices = c.are_compute(self, model)
        self._model = model.clone()
        warn_if_inaccurate(notices)

    def _size(self, which: int = DKF_COUNT_STATES) -> int:
        return c.are_count.integer(self, which)

    def _matrix(self, query: Function, rows: int, cols: int) -> Array:
        matrix = np.empty((self._size(rows), self._size(cols)))
        query(self, DKF_ROW_MAJOR, *matrix.shape, matrix, 0)
        return matrix

    @property
    def P(self) -> Array:
        """The steady covariance, or X of the classical equation."""
        P = np.empty((self._size(),) * 2)
        c.are_covariance(self, len(P), P, 0)
        return P

    @property
    def transition(self) -> Array:
        """That of the steady filter, or the closed loop of the classical equation."""
        transition = np.empty((self._size(),) * 2)
        c.are_transition(self, DKF_ROW_MAJOR, len(transition), transition, 0)
        return transition

    @property
    def gain(self) -> Array:
        return self._matrix(c.are_gain, DKF_COUNT_STATES, DKF_COUNT_READINGS)

    @property
    def input_gain(self) -> Array:
        return self._matrix(c.are_input_gain, DKF_COUNT_STATES, DKF_COUNT_INPUTS)

    @property
    def feedback(self) -> Array:
        """Of the classical equation: u = -feedback x."""
        return self._matrix(c.are_feedback, DKF_COUNT_INPUTS, DKF_COUNT_STATES)

    @property
    def unknown(self) -> Array:
        """An orthonormal basis of the directions of [x; d] that are never determined."""
        return self._matrix(c.are_unknown, DKF_COUNT_STATES, DKF_COUNT_UNKNOWN_DIRECTIONS)

    @property
    def poles(self) -> NDArray[np.complex128]:
        """The eigenvalues of the transition, the largest first."""
        real, imag = np.empty(self._size()), np.empty(self._size())
        c.are_poles(self, real.size, real, imag)
        return complex_array(real, imag)

    @property
    def marginal(self) -> bool:
        """Whether this is the strong solution, with poles on the unit circle."""
        return bool(c.are_notices.integer(self) & Status.MARGINAL)

    @property
    def inaccurate(self) -> bool:
        """Whether `error` exceeds 1e-8."""
        return bool(c.are_notices.integer(self) & Status.INACCURATE)

    @property
    def method(self) -> str:
        """The one that gave the solution: "qz" or "doubling"."""
        return "qz" if c.are_method.integer(self) == DKF_ARE_QZ else "doubling"

    @property
    def residual(self) -> float:
        """The most by which one step of the recursion moves an entry of P, relative to the largest."""
        return c.are_residual.number(self)

    @property
    def error(self) -> float:
        """An estimate of the largest error in an entry of P, relative to the largest entry."""
        return c.are_error.number(self)

    def start(self, filter: Handle, x0: ArrayLike) -> None:
        """Resets a Filter to the mean x0, of [x; d], with this covariance and these unknown directions."""
        mean = vector("x0", x0)
        c.filter_reset_steady(filter, self, mean.size, mean)


def _solved(solve: Function, model: Model, method: str) -> Riccati:
    solution = object.__new__(Riccati)
    Handle.__init__(solution, solve.create(model, _method_number(method)))
    solution._options = dict(method=method, classical=solve is c.are_solve_classical)
    solution._model = model.clone()
    return solution


def solve_are(model: Model, method: str = "auto") -> Riccati:
    """The steady state of the model's filter: the stabilizing solution, else the strong one."""
    solution = _solved(c.are_solve, model, method)
    warn_if_inaccurate(c.are_notices.integer(solution))
    return solution


def solve_classical(A: ArrayLike, B: ArrayLike, Q: ArrayLike, R: ArrayLike, E: ArrayLike | None = None,
                    S: ArrayLike | None = None, method: str = "auto") -> Riccati:
    """Solves A'XA - E'XE - (A'XB + S) (R + B'XB)^-1 (A'XB + S)' + Q = 0. X is the result's P."""
    solution = _solved(c.are_solve_classical, Model(A=A, B=B, Q=Q, R=R, E=E, S=S), method)
    warn_if_inaccurate(c.are_notices.integer(solution))
    return solution


def solve_dare(A: ArrayLike, B: ArrayLike, Q: ArrayLike, R: ArrayLike, E: ArrayLike | None = None,
               S: ArrayLike | None = None) -> Array:
    """X alone, as from scipy.linalg.solve_discrete_are: the stabilizing solution, else the strong one."""
    return solve_classical(A, B, Q, R, E, S).P


class TwoPoint(NamedTuple):
    """The solutions and the stable transitions of Nikoukhah, Willsky and Levy (1987), equations 14 to 17."""

    psi: Array
    forward: Array
    theta: Array
    backward: Array


def solve_two_point(model: Model) -> TwoPoint:
    """Both Riccati equations of the two-point smoother, for a model without S, G or H."""
    results = []
    for solve, size in ((c.two_point_forward, model.equations), (c.two_point_backward,
                                                                 model.previous_states)):
        value, transition = np.empty((size, size)), np.empty((size, size))
        warn_if_inaccurate(solve(model, DKF_ROW_MAJOR, size, value, 0, transition, 0))
        results += [value, transition]
    return TwoPoint(*results)
