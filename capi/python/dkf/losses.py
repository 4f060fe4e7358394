"""What a residual of r standard deviations costs, in place of r²."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Union

import numpy as np

from ._arrays import number
from ._constants import DKF_LOSS_ABSOLUTE, DKF_LOSS_HUBER, DKF_LOSS_SQUARE, DKF_LOSS_STUDENT
from ._library import Error


@dataclass(frozen=True)
class Huber:
    """r² up to k, and then 2 k |r| - k². The default loses 5% of the efficiency on Gaussian noise."""

    k: float = 1.345


@dataclass(frozen=True)
class Student:
    """(nu + 1) log(1 + r² / nu). It all but ignores a gross outlier, and may have several minima."""

    nu: float = 4.0


@dataclass(frozen=True)
class Absolute:
    """2 k |r|. The default is the likelihood of Laplace's distribution with a variance of 1."""

    k: float = 2**0.5


Loss = Union[Huber, Student, Absolute, None]
Losses = Union[Loss, Sequence[Loss]]


def _encoded(name: str, loss: object) -> tuple[int, float]:
    if loss is None:
        return DKF_LOSS_SQUARE, 0.0
    if isinstance(loss, Student):
        return DKF_LOSS_STUDENT, number("nu", loss.nu)
    if isinstance(loss, (Huber, Absolute)):
        return DKF_LOSS_HUBER if isinstance(loss, Huber) else DKF_LOSS_ABSOLUTE, number("k", loss.k)
    raise Error(f"{name} has {loss!r}; it takes Huber, Student, Absolute, None, or one for each row")


def encoded(name: str, losses: Losses) -> tuple[Any, ...]:
    """The count, kinds and parameters of dkf_estimator_set_losses."""
    each: Any = losses if isinstance(losses, (list, tuple, np.ndarray)) else [losses] * (losses is not None)
    pairs = np.reshape([_encoded(name, loss) for loss in each], (-1, 2))
    return len(pairs), pairs[:, 0].astype(np.int32), pairs[:, 1].astype(float)
