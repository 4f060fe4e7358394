"""Judges an estimate by the conditions of Karush, Kuhn and Tucker, with dense matrices and the complex step.
"""

import dkf
import numpy as np
from scipy.optimize import lsq_linear


def jacobian(function, x):
    return np.transpose([np.imag(function(x + 1e-30j * e)) / 1e-30 for e in np.eye(len(x))])


def with_jacobians(function):
    """For a function of one or two states and then u."""
    def both(*arguments):
        def by(i):
            return jacobian(lambda x: np.array(function(*arguments[:i], x, *arguments[i + 1:])), arguments[i])
        return np.array(function(*arguments)), *map(by, range(len(arguments) - 1))
    return both


def stacked(equations, sensor, y, x0):
    """All residuals of a series as a function of all states: the prior's, and then w and v of each step."""
    def residuals(x):
        X = x.reshape(len(y) + 1, -1)
        return np.concatenate([X[0] - x0] + [
            np.r_[equations(X[k + 1], X[k], None), y[k] - np.array(sensor(X[k + 1], None))]
            for k in range(len(y))])
    return residuals


def newton(residuals, variances, x):
    """The minimum near x and its variances, for independent rows. A variance of zero makes a row exact."""
    there, exact = ~np.isnan(residuals(x)), variances == 0
    for _ in range(100):
        r, J = residuals(x), jacobian(lambda x: np.where(there, residuals(x), 0), x)
        _, values, directions = np.linalg.svd(J[there & exact])
        free = directions[(values > 1e-10).sum():].T
        meet = -np.linalg.pinv(J[there & exact], 1e-10) @ r[there & exact]
        noisy = there & ~exact
        white = J[noisy] / np.sqrt(variances[noisy, None])
        gain = free @ np.linalg.pinv(white @ free)
        step = meet - gain @ (r[noisy] / np.sqrt(variances[noisy]) + white @ meet)
        x = x + step
        if abs(step).max() < 1e-11:
            return x, (gain**2).sum(axis=1)
    raise AssertionError("the reference has not converged")


def imbalance(r, J, groups, exact, x, lower, upper):
    """What is left of the gradient after the best multipliers. `groups` lists whitened rows and their loss.
    """
    gradient, columns, limits = np.zeros(len(x)), list(J[exact]), [(-np.inf, np.inf)] * int(exact.sum())
    for rows, loss in groups:
        size = np.linalg.norm(r[rows])
        if isinstance(loss, dkf.Absolute) and size < 1e-4:
            columns += list(J[rows])
            limits += [(-loss.k, loss.k)] * len(rows)
            continue
        weight = 1 if loss is None else (loss.nu + 1) / (loss.nu + size**2) if isinstance(loss, dkf.Student) \
            else loss.k / max(size, loss.k * isinstance(loss, dkf.Huber))
        gradient += weight * r[rows] @ J[rows]
    for sign, room in ((-1, x - lower), (1, upper - x)):
        assert (room >= 0).all()
        columns += list(sign * np.eye(len(x))[room < 1e-4])
        limits += [(0, np.inf)] * int((room < 1e-4).sum())
    if columns:
        gradient = lsq_linear(np.transpose(columns), -gradient, tuple(np.transpose(limits)), "bvls",
                              tol=1e-13).fun
    return abs(gradient).max()
