"""Samples a continuous model that changes in time by the trapezoid rule, and checks its order."""

import dkf
import numpy as np
from numpy.typing import NDArray

# A capacitor discharges through a conductance of 1 + t. x = (voltage, current), and a noisy current feeds it.
E, Q = np.diag([1.0, 0]), np.diag([1.0, 0])


def A(t: float) -> NDArray[np.float64]:
    return np.array([[0, -1], [1 + t, -1]])


def trapezoid(t: float, h: float) -> dkf.Model:
    """The step from t - h to t."""
    now = np.where(E.any(axis=1), 0.5, 1)[:, None]  # an algebraic row is stated at time t alone
    return dkf.Model(E=E - h * now * A(t), A=E + h * (1 - now) * A(t - h), Q=h * Q)


def errors(steps: int) -> NDArray[np.float64]:
    f = dkf.Filter(trapezoid(0, 1), [1, 1], np.zeros((2, 2)))
    for k in range(1, steps + 1):
        f.set_model(trapezoid(k / steps, 1 / steps))
        f.step()
    assert abs(f.state[1] - 2 * f.state[0]) < 1e-14  # Ohm's law at t = 1
    variance = 0.27455099  # the integral of exp(t² + 2t - 3) from 0 to 1
    return np.array([f.state[0] - np.exp(-1.5), f.variances[0] - variance])


ratios = errors(20) / errors(40)
print(f"half the step divides the errors of the mean and the variance by {ratios.round(2)}")
assert abs(ratios - 4).max() < 0.05
