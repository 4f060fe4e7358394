"""AC state estimation on a made-up grid of 2,000 buses, from a flat start, with sparse Jacobians."""

from typing import Any

import dkf
import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import spsolve

BUSES = 2000
random = np.random.default_rng(0)
to = np.r_[1:BUSES, random.integers(1, BUSES, BUSES // 3)]
buses = sp.eye(BUSES, format="csr")
sending = buses[np.maximum(to - random.geometric(0.05, to.size), 0)]
currents = sp.diags(1 / (random.uniform(0.01, 0.05, to.size) * (0.2 + 1j))) @ (sending - buses[to])
admittance = sp.csr_matrix((sending - buses[to]).T @ currents)
# A complex power is read where each line starts, and at each bus.
at, current = sp.vstack([sending, buses], "csr"), sp.vstack([currents, admittance], "csr")


def sensor(x: Any, u: None) -> tuple[Any, Any]:
    """x = (angles, magnitudes). The readings are P, Q, every tenth magnitude, and the angle of bus 0."""
    V = x[BUSES:] * np.exp(1j * x[:BUSES])
    dV = sp.hstack([sp.diags(1j * V), sp.diags(V / x[BUSES:])])
    S = (at @ V) * (current @ V).conj()
    dS = sp.diags((current @ V).conj()) @ at @ dV + sp.diags(at @ V) @ (current @ dV).conj()
    direct = sp.eye(2 * BUSES, format="csr")[np.r_[BUSES:2 * BUSES:10, 0]]
    return np.r_[S.real, S.imag, direct @ x], sp.vstack([dS.real, dS.imag, direct])


# The true voltages follow from the currents of the loads. A fifth of the buses have none, which is exact.
empty = np.arange(BUSES) % 5 == 1
drawn = 0.02 * (random.normal(size=BUSES) + 0.3j * random.normal(size=BUSES)) * ~empty
voltages = np.r_[1, 1 + spsolve(admittance[1:, 1:], drawn[1:])]
truth = np.r_[np.angle(voltages), abs(voltages)]
variances = np.r_[np.tile(np.r_[np.full(to.size, 1e-4), 1e-4 * ~empty], 2), np.full(BUSES // 10, 1e-5), 0]
y = sensor(truth, None)[0] + np.sqrt(variances) * random.normal(size=variances.size)

model = dkf.NonlinearModel(sensor=sensor, R=sp.diags(variances), jacobians=True)
e = dkf.Estimator(model, x0=np.repeat([0, 1], BUSES))  # without P0, only a first guess
e.observe(y)

print(f"{e.iterations} iterations; the cost is {e.cost:.0f} on {e.degrees_of_freedom} degrees of freedom")
assert e.converged and e.iterations < 10 and e.miss < 1e-11
assert abs(e.cost - e.degrees_of_freedom) < 4 * np.sqrt(2 * e.degrees_of_freedom)
assert (abs(e.state - truth) <= 5 * np.sqrt(e.variances) + 1e-12).all()
