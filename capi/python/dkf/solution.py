"""What an Estimator has found for its window, or for a whole series."""

from __future__ import annotations

import functools

import numpy as np
from numpy.typing import ArrayLike

from . import _constants as k
from . import _functions as c
from ._arrays import Array
from ._calls import Call
from ._handle import Handle
from ._library import Error
from .sparse import Integers


def _indices(name: str, value: ArrayLike, end: int) -> Integers:
    """Negative ones count from the end."""
    array = np.asarray(value).reshape(-1)
    if array.size and array.dtype.kind not in "iu":
        raise Error(f"{name} must be integers")
    return np.where(array < 0, array.astype(np.int64) + end, array).astype(np.int64)


class Results(Handle):
    """The queries that an Estimator and a Solution share."""

    handle_type = c.ESTIMATOR

    def _count(self, which: int) -> int:
        return c.estimator_count.integer(self, which)

    def _get(self, which: int, last: bool = False) -> Array:
        """For all times or stages, or for the last."""
        by_times = which <= k.DKF_WINDOW_ACTIVE
        size = self._count(k.DKF_ESTIMATOR_STATES if by_times else k.DKF_ESTIMATOR_EQUATIONS
                           if which == k.DKF_WINDOW_PROCESS_WEIGHTS else k.DKF_ESTIMATOR_READINGS)
        count = 1 if last else self._count(k.DKF_ESTIMATOR_TIMES if by_times else k.DKF_ESTIMATOR_STAGES)
        values = np.empty((count, size))
        with Call():
            c.estimator_get(self, which, count, size, values)
        return values.reshape(-1) if last else values

    @property
    def time(self) -> int:
        """The last time."""
        return self._count(k.DKF_ESTIMATOR_TIME)

    @property
    def cost(self) -> float:
        """The sum of all losses so far, with the prior's square. Without losses it is the filter's residual.
        """
        return c.estimator_cost.number(self)

    @property
    def degrees_of_freedom(self) -> int:
        """Those of the cost, which is chi-squared if the noise is Gaussian and no bound is active."""
        with Call():
            return self._count(k.DKF_ESTIMATOR_DEGREES_OF_FREEDOM)

    @property
    def miss(self) -> float:
        """The largest residual of an exact equation or reading."""
        return c.estimator_miss.number(self)

    @property
    def iterations(self) -> int:
        """Of the last solve: the linearizations, or for a linear model those of the interior-point method."""
        return self._count(k.DKF_ESTIMATOR_ITERATIONS)

    @property
    def factorizations(self) -> int:
        """How many the last solve computed; 0 if an earlier one served."""
        return self._count(k.DKF_ESTIMATOR_FACTORIZATIONS)

    @property
    def analyses(self) -> int:
        """How many patterns have been analyzed."""
        return self._count(k.DKF_ESTIMATOR_ANALYSES)

    @property
    def converged(self) -> bool:
        """Whether the last solve did."""
        return bool(self._count(k.DKF_ESTIMATOR_CONVERGED))

    def covariance_of(self, states: ArrayLike | None = None, times: ArrayLike | None = None) -> Array:
        """The covariance of chosen entries, all by default, at one time or a time for each, the last by
        default.

        An undetermined entry has NaN beside its infinite variance.
        """
        n = self._count(k.DKF_ESTIMATOR_STATES)
        entries = _indices("states", np.arange(n) if states is None else states, n)
        moments = _indices("times", -1 if times is None else times, self.time + 1)
        if 1 not in (entries.size, moments.size) and entries.size != moments.size:
            raise Error(f"there are {entries.size} states but {moments.size} times", k.Status.ERR_SIZE)
        entries, moments = (each.copy() for each in np.broadcast_arrays(entries, moments))
        if entries.size > k.DKF_MAX_DIMENSION:
            raise Error(
                f"a covariance has at most {k.DKF_MAX_DIMENSION} rows, not {entries.size}; choose some "
                "with covariance_of", k.Status.ERR_SIZE)
        P = np.empty((entries.size, entries.size))
        with Call():
            c.estimator_covariance(self, entries.size, entries, moments, P, 0)
        return P


class Solution(Results):
    """The estimates of consecutive times, and the fit of the steps and observes that led to them.

    Each array is computed on first use. Variances are those of the last linearization, with the weights of
    the losses and without the bounds.
    """

    def _summary(self) -> str:
        times = self.times
        doubt = "" if self.converged else ", not converged"
        return f"times {times.start} to {times.stop - 1}, cost {self.cost:.6g}{doubt}"

    @property
    def times(self) -> range:
        """Those of the rows of `states`."""
        return range(self.time + 1 - self._count(k.DKF_ESTIMATOR_TIMES), self.time + 1)

    @functools.cached_property
    def states(self) -> Array:
        """A row for each time."""
        return self._get(k.DKF_WINDOW_STATES)

    @functools.cached_property
    def variances(self) -> Array:
        """As `states`; infinite for what the data do not determine."""
        return self._get(k.DKF_WINDOW_VARIANCES)

    @functools.cached_property
    def active(self) -> Integers:
        """As `states`: -1 where a lower bound holds the state, 1 where an upper does, and else 0."""
        return self._get(k.DKF_WINDOW_ACTIVE).astype(np.int64)

    @functools.cached_property
    def residuals(self) -> Array:
        """As y: each reading less its fitted value."""
        return self._get(k.DKF_WINDOW_RESIDUALS)

    @functools.cached_property
    def standardized(self) -> Array:
        """Each residual over its own standard deviation; NaN if it is missing, exact, or checked by no other.
        """
        return self._get(k.DKF_WINDOW_STANDARDIZED)

    @functools.cached_property
    def weights(self) -> Array:
        """As y: the factor that its loss puts on each reading's information. It is small for an outlier."""
        return self._get(k.DKF_WINDOW_WEIGHTS)

    @functools.cached_property
    def process_weights(self) -> Array:
        """The same for the equations of each step."""
        return self._get(k.DKF_WINDOW_PROCESS_WEIGHTS)
