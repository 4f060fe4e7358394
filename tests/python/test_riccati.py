"""The Riccati, analysis and control modules, against scipy where it has the same function."""

import numpy as np
import plants
import pytest
import scipy.linalg
from numpy.testing import assert_allclose

import dkf

A = np.array([[1.1, 0.4, 0.0], [0.0, 0.7, 1.0], [0.3, 0.0, -0.5]])
B = np.array([[1.0, 0.0], [0.5, 1.0], [0.0, 2.0]])
E = np.array([[2.0, 0.0, 1.0], [0.0, 1.0, 0.0], [0.5, 0.0, 1.0]])
Q, R, S = np.diag([1.0, 2.0, 3.0]), np.array([[2.0, 0.5], [0.5, 1.0]]), 0.1 * B


@pytest.mark.parametrize("method", ["auto", "qz", "doubling"])
def test_the_classical_equation_is_that_of_scipy(method):
    X = scipy.linalg.solve_discrete_are(A, B, Q, R, E, S)
    feedback = np.linalg.solve(R + B.T @ X @ B, B.T @ X @ A + S.T)
    solution = dkf.solve_classical(A, B, Q, R, E, S, method)
    assert_allclose(dkf.solve_dare(A, B, Q, R, E, S), X, rtol=1e-11)
    assert_allclose(solution.feedback, feedback, rtol=1e-11)
    assert_allclose(E @ solution.transition, A - B @ feedback, rtol=1e-11)
    assert_allclose(np.poly(solution.poles), np.poly(solution.transition), atol=1e-12)
    assert solution.method == ("qz" if method == "qz" else "doubling")
    assert solution.residual <= solution.error < 1e-12


def test_a_filter_that_starts_steady_applies_the_gains():
    model = dkf.Model(A=A, B=B, C=B.T, D=R, Q=Q, R=R, G=[1, 0, 0])
    steady, running = dkf.solve_are(model), dkf.Filter(model)
    x, y, u = np.array([1.0, 2.0, 3.0, 0.0]), np.array([0.5, -1.0]), np.array([2.0, 1.0])
    steady.start(running, x)
    running.step(y, u)
    expected = steady.transition @ x + steady.gain @ y + steady.input_gain @ u
    assert_allclose(running.state, expected, atol=1e-12)
    assert_allclose(running.covariance, steady.P, atol=1e-12)
    assert_allclose(abs(steady.unknown), [[0], [0], [0], [1]])


def test_a_solver_reports_the_kind_of_each_solution():
    solver = dkf.Riccati()
    solver.compute(dkf.Model(A=1, C=1, Q=0, R=1))
    assert solver.marginal and not solver.inaccurate
    with pytest.warns(dkf.AccuracyWarning):
        solver.compute(dkf.Model(E=1e200, A=1, Q=1))
    assert solver.inaccurate and not solver.marginal
    with pytest.raises(dkf.Error, match="method"):
        dkf.Riccati("newton")


def test_the_two_point_solutions_of_a_reversible_model_mirror_each_other():
    found = dkf.solve_two_point(dkf.Model(A=1, C=1, Q=1, R=1))
    golden = (1 + 5 ** 0.5) / 2
    assert_allclose(np.ravel(found), [golden, golden ** -2, golden, golden ** -2])


def test_an_analysis_names_the_modes():
    found = dkf.analyze(dkf.Model(E=np.diag([1, 1, 0]), A=np.diag([0.5, 2, 1]), C=[1, 0, 0], Q=Q, R=1))
    assert found.stabilizable and not found.detectable and found.index == 1
    assert_allclose(found.modes("detectable"), [2, np.inf])
    with pytest.raises(dkf.Error, match="index"):
        found.modes("index")


def test_an_observer_is_stable_and_unbiased():
    found = dkf.observer(dkf.Model(A=A, B=B, C=B.T, Q=Q, R=R))
    assert max(abs(np.linalg.eigvals(found.transition))) < 1
    assert_allclose(np.hstack([found.transition, found.input_gain]),
                    (np.eye(3) - found.gain @ B.T) @ np.hstack([A, B]), atol=1e-13)


def test_the_infinite_horizon_is_the_classical_regulator():
    X = scipy.linalg.solve_discrete_are(A, B, Q, R)
    law, x0 = dkf.solve_lq(A, B, Q, R), np.array([1.0, -1.0, 2.0])
    assert_allclose(law.cost_matrix, X - Q, rtol=1e-11)
    assert_allclose(law.feedback(), np.linalg.solve(R + B.T @ X @ B, B.T @ X @ A), rtol=1e-11)
    x, u = law.trajectory(x0, 100)
    assert_allclose(x[0], law.transition() @ x0)
    assert_allclose(np.sum(x @ Q * x) + np.sum(u @ R * u), law.cost(x0))
    assert law.horizon is None and not law.partial


def test_stages_may_change_their_sizes():
    law = dkf.solve_lq_stages([dkf.Model(A=[[1], [2]], Q=np.eye(2)), dkf.Model(A=[1, 1], B=1, Q=1, R=1)])
    x, u = law.trajectory([1])
    assert_allclose(np.concatenate(x), [1, 2, 1.5])
    assert [len(inputs) for inputs in u] == [0, 1]
    assert_allclose(law.cost([1]), 9.5)


def test_a_position_keeps_its_velocity_in_any_units():
    """The step makes their coupling 1e-5, and the units take it down to 1e-16."""
    E, Q, C = np.array([[1, -1e-5], [1e-5, 1 + 1e-5]]), np.diag([0, 1e-5]), np.array([[0.0, 1]])
    units = np.array([2.0**18, 2.0**-18])
    plain = dkf.Model(E=E, A=np.eye(2), Q=Q, C=C, R=1)
    scaled = dkf.Model(E=E * units / units[:, None], A=np.eye(2), Q=Q / units**2, C=C * units, R=1)
    assert dkf.analyze(scaled).detectable and dkf.analyze(scaled).stabilizable
    P = dkf.solve_are(plain).P
    np.testing.assert_allclose(dkf.solve_are(scaled).P * units * units[:, None], P, atol=1e-9 * P.max())
    f, g = dkf.Filter(plain, [0, 0], np.diag([0, 1])), dkf.Filter(scaled, [0, 0], np.diag([0, 1] / units**2))
    for each in (f, g):
        each.run(np.ones(20))
    np.testing.assert_allclose(g.state * units, f.state, rtol=1e-9)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("h", [2e-2, 1e-3])
def test_a_costless_mode_on_the_circle_spoils_neither_the_law_nor_its_error_estimate(h):
    """Only line flows cost anything, so the common angle of the grid is left to drift."""
    grid = plants.swing(12, h, 0)
    problem = (grid["A"], grid["B"], grid["C"].T @ grid["C"], np.eye(12), grid["E"])
    law, solution = dkf.solve_lq(*problem), dkf.solve_classical(*problem)
    X = dkf.solve_lq(*problem, horizon=round(20 / h)).cost_matrix
    assert law.marginal and solution.marginal and solution.error < 1e-9
    assert_allclose(law.cost_matrix, X, rtol=0, atol=1e-11 * abs(X).max())


@pytest.mark.parametrize("h", [1e-4, 1e-5, 3e-6])
@pytest.mark.parametrize("masses", [3, 5, 10])
def test_the_verdicts_on_a_linkage_hold_at_any_step_and_in_any_units(masses, h):
    """It is stable, but under the trapezoid rule the bar's force and its rate of stretch can alternate."""
    for decades, seed in [(0, 0), (3, 1), (3, 2), (3, 3)]:
        euler, trapezoid = (
            dkf.analyze(dkf.Model(**plants.in_random_units(plants.linkage(masses, h, theta), decades, seed)))
            for theta in (1, 0.5))
        assert euler.detectable and euler.stabilizable
        assert_allclose(trapezoid.modes("detectable"), [-1, -1], atol=1e-6)
        assert_allclose(trapezoid.modes("stabilizable"), [-1], atol=1e-6)
