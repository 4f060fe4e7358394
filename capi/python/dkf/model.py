"""The matrices of one step (model.h)."""

from __future__ import annotations

from numpy.typing import ArrayLike

from . import _functions as c
from ._arrays import matrix
from ._constants import (DKF_MATRIX_A, DKF_MATRIX_B, DKF_MATRIX_C, DKF_MATRIX_D, DKF_MATRIX_E, DKF_MATRIX_G,
                         DKF_MATRIX_H, DKF_MATRIX_Q, DKF_MATRIX_R, DKF_MATRIX_S, DKF_ROW_MAJOR)
from ._library import Error, Handle

_WHICH = dict(A=DKF_MATRIX_A, B=DKF_MATRIX_B, C=DKF_MATRIX_C, D=DKF_MATRIX_D, E=DKF_MATRIX_E,
              G=DKF_MATRIX_G, H=DKF_MATRIX_H, Q=DKF_MATRIX_Q, R=DKF_MATRIX_R, S=DKF_MATRIX_S)


class Model(Handle):
    """E x(k) = A x(k-1) + B u(k) + G d(k-1) + w(k),  y(k) = C x(k) + D u(k) + H d(k) + v(k).

    cov w = Q, cov v = R and cov(w, v) = S. u is known, and d is unknown. A and Q are required, and R with C.
    E is the identity by default, and the others are zero. A scalar stands for a 1 x 1 matrix. A vector is one
    column of B, D, G, H or S, and one row of any other. The whole is checked when it is used.
    """

    handle_type = c.MODEL
    equations = 0  # the rows of A
    previous_states = 0  # the columns of A, and so the size of a prior

    def __init__(self, A: ArrayLike | None = None, Q: ArrayLike | None = None, C: ArrayLike | None = None,
                 R: ArrayLike | None = None, E: ArrayLike | None = None, S: ArrayLike | None = None,
                 B: ArrayLike | None = None, D: ArrayLike | None = None, G: ArrayLike | None = None,
                 H: ArrayLike | None = None) -> None:
        super().__init__(c.model_create.create())
        self.set(A=A, Q=Q, C=C, R=R, E=E, S=S, B=B, D=D, G=G, H=H)

    def set(self, **matrices: ArrayLike | None) -> None:
        """Replaces matrices, one after the other; None restores a default.

        A filter sees the change at its next set_model.
        """
        for name, value in matrices.items():
            if name not in _WHICH:
                raise Error(f"a model has no matrix {name}; it has {', '.join(_WHICH)}")
            if value is None:
                c.model_unset(self, _WHICH[name])
            else:
                array = matrix(name, value, column=name in "BDGHS")
                c.model_set(self, _WHICH[name], DKF_ROW_MAJOR, *array.shape, array, 0)
                if name == "A":
                    self.equations, self.previous_states = array.shape
