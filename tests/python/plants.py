"""Made-up plants, as keyword arguments of dkf.Model."""

import numpy as np
from scipy.linalg import block_diag, expm


def network(buses, seed):
    """Line flows and injections, by angle, of a random tree with one more line for every other bus."""
    random = np.random.default_rng(seed)
    lines = [(i, random.integers(max(0, i - 4), i)) for i in range(1, buses)]
    lines += [(i, random.integers(max(0, i - 9), i)) for i in range(2, buses, 2)]
    incidence = np.array([np.eye(buses)[i] - np.eye(buses)[j] for i, j in lines])
    flows = incidence * 10 ** random.uniform(0.5, 2.5, (len(lines), 1))
    return flows, incidence.T @ flows


def tracking(buses, every, seed):
    """Injections drift, but every tenth is zero. No equation holds the common angle."""
    flows, injections = network(buses, seed)
    drifts = np.arange(1, buses) % 10 != 0
    C = flows[::every]
    return dict(E=injections[1:], A=injections[1:] * drifts[:, None], Q=np.diag(1e-4 * drifts), C=C,
                R=1e-4 * np.eye(len(C)))


def swing(buses, h, seed):
    """A generator at every bus, by backward Euler. The line flows see neither the common angle nor speed."""
    flows, injections = network(buses, seed)
    eye, inertia = np.eye(buses), np.diag(np.linspace(0.02, 0.05, buses))
    mass = block_diag(eye, inertia)
    rates = np.block([[0 * eye, eye], [-injections, -0.5 * inertia]])
    return dict(E=mass - h * rates, A=mass, B=h * np.vstack([0 * eye, eye]), C=np.hstack([flows, 0 * flows]))


def by_exponential(stiffness, damping, h, C):
    """Unit masses, each with a random force. C reads their positions."""
    eye = np.eye(len(stiffness))
    A = expm(h * np.block([[0 * eye, eye], [-stiffness, -damping]]))
    G = h * np.vstack([h / 2 * eye, eye])
    return dict(A=A, Q=G @ G.T / h, C=np.hstack([C, 0 * C]), R=1e-4 * np.eye(len(C)))


def swing_with_loads(buses, every, h, theta, seed):
    """A generator at every third bus, by the theta method. The other angles are algebraic."""
    flows, injections = network(buses, seed)
    pick = np.eye(buses)[::3]
    count = len(pick)
    inertia = pick.T * np.linspace(0.02, 0.05, count)
    mass = np.block([[pick, np.zeros((count, count))], [0 * injections, inertia]])
    rates = np.block([[0 * pick, np.eye(count)], [-injections, -0.5 * inertia]])
    now = np.where(mass.any(axis=1), theta, 1)[:, None]
    C = np.pad(flows[::every], ((0, 0), (0, count)))
    return dict(E=mass - h * now * rates, A=mass + h * (1 - now) * rates, C=C, R=1e-4 * np.eye(len(C)),
                Q=1e-4 * h * block_diag(np.zeros((count, count)), np.eye(buses)))


def ladder(sections, every, h, theta):
    """An RLC line in SI units by the theta method. The states are node voltages and then currents."""
    nodes = np.eye(2 * sections + 1)
    resistors = np.vstack([nodes[:-1:2] - nodes[1::2], nodes[-1]]).T / np.append([1.0] * sections, 30)
    branches = np.vstack([nodes[1::2] - nodes[2::2], nodes[0]]).T
    conductance = block_diag(resistors @ resistors.T, np.zeros((sections + 1,) * 2))
    mass = np.diag(np.concatenate([2e-12 * nodes[2::2].sum(axis=0), [4e-9] * sections, [0]]))
    rates = np.block([[0 * nodes, -branches], [branches.T, np.zeros((sections + 1,) * 2)]]) - conductance
    now = np.where(mass.any(axis=1), theta, 1)[:, None]
    C = np.eye(len(mass))[2 * sections:0:-2 * every]
    return dict(E=mass - h * now * rates, A=mass + h * (1 - now) * rates, Q=8e-21 * h * conductance, C=C,
                R=1e-10 * np.eye(len(C)))


def linkage(masses, h, theta):
    """A damped chain with a rigid bar between its ends: positions, velocities, and the force in the bar."""
    eye, zero = np.eye(masses), np.zeros((masses, masses))
    ties, bar = 3 * eye - np.eye(masses, k=1) - np.eye(masses, k=-1), eye[:1] - eye[-1:]
    rates = np.block([[zero, eye, 0 * bar.T], [-3 * ties, -4 * ties, -bar.T], [bar, 0 * bar, 0]])
    mass = block_diag(eye, 80 * eye, 0)
    now = np.where(mass.any(axis=1), theta, 1)[:, None]
    return dict(E=mass - h * now * rates, A=mass + h * (1 - now) * rates, Q=h * block_diag(zero, eye, 0),
                C=np.eye(len(mass))[1], R=1e-4)


def in_random_units(model, decades, seed):
    """The same model, with each state and each equation in a unit of its own."""
    random = np.random.default_rng(seed)
    rows, states = (10 ** random.uniform(-decades, decades, size) for size in model["A"].shape)
    rows = (rows if "E" in model else 1 / states)[:, None]
    scaled = {name: rows * model[name] * states for name in "EA" if name in model}
    return dict(model, **scaled, Q=rows * model["Q"] * rows.T, C=model["C"] * states)
