"""Sparse linear models, for the Estimator (sparse.h). Nothing here imports SciPy."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _functions as c
from ._arrays import Array, doubles, matrix
from ._constants import DKF_COL_MAJOR, DKF_ROW_MAJOR
from ._handle import Handle, State
from .model import COLUMNS, which_matrix

Integers = NDArray[np.int64]


class Compressed(NamedTuple):
    """The arguments of dkf_sparse_model_set."""

    layout: int
    rows: int
    cols: int
    starts: Integers
    entries: int
    indices: Integers
    values: Array


def is_sparse(value: object) -> bool:
    return hasattr(value, "tocsc")


def compressed(name: str, value: Any, column: bool = False) -> Compressed:
    """A sparse matrix with the entries that it stores, or a dense one without its zeros."""
    if not is_sparse(value):
        dense = matrix(name, value, column)
        rows, cols = np.nonzero(dense)
        starts = np.searchsorted(rows, np.arange(len(dense) + 1))
        return Compressed(DKF_ROW_MAJOR, len(dense), dense.shape[1], starts.astype(np.int64), len(cols),
                          cols.astype(np.int64), dense[rows, cols])
    by_rows = getattr(value, "format", None) == "csr"
    value = value if by_rows else value.tocsc()
    count = min(int(value.indptr[-1]), len(value.indices), len(value.data))
    return Compressed(DKF_ROW_MAJOR if by_rows else DKF_COL_MAJOR, value.shape[0], value.shape[1],
                      np.resize(value.indptr, value.shape[not by_rows] + 1).astype(np.int64), count,
                      value.indices[:count].astype(np.int64), doubles(name, value.data[:count]).copy())


class SparseModel(Handle):
    """A Model whose matrices are those of scipy.sparse, in any format. Dense ones may be among them.

    With C and R alone it is a snapshot, y = C x + v. Repeated entries are added up, and stored zeros belong
    to the pattern. The whole is checked when it is used.
    """

    handle_type = c.SPARSE_MODEL
    _how_to_change = "call set"
    _matrices: dict[str, Compressed] = {}

    def __init__(self, A: Any = None, Q: Any = None, C: Any = None, R: Any = None, E: Any = None,
                 S: Any = None, B: Any = None, D: Any = None, G: Any = None, H: Any = None) -> None:
        super().__init__(c.sparse_model_create.create())
        self.set(A=A, Q=Q, C=C, R=R, E=E, S=S, B=B, D=D, G=G, H=H)

    def set(self, **matrices: Any) -> None:
        """Replaces matrices, one after the other; None restores a default.

        An estimator sees the change at its next set_model.
        """
        for name, value in matrices.items():
            self._set(name, None if value is None else compressed(name, value, name in COLUMNS))

    def _set(self, name: str, value: Compressed | None) -> None:
        others = {key: old for key, old in self._matrices.items() if key != name}
        if value is None:
            c.sparse_model_unset(self, which_matrix(name))
            self._matrices = others
        else:
            c.sparse_model_set(self, which_matrix(name), *value)
            self._matrices = {**others, name: value}

    def _store(self) -> State:
        return {"matrices": {name: list(value) for name, value in self._matrices.items()}}

    def _restore(self, state: State) -> None:
        SparseModel.__init__(self)
        for name, value in state["matrices"].items():
            self._set(name, Compressed(*value))

    def _summary(self) -> str:
        shapes = (f"{name} {M.rows} x {M.cols} with {M.entries}"
                  for name, M in sorted(self._matrices.items()))
        return ", ".join(shapes) or "empty"
