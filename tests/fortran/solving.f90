! The wrappers of the Riccati, analysis, control, boundary and sampling functions, each against an identity.
program solving
  use checks
  implicit none

  real(dp) :: A(2, 2), B(2, 1), C(1, 2), Q(2, 2), R(1, 1), identity(2, 2)
  type(dkf_model) :: model, stage

  A = matrix(2, [1d0, 1d0, 0d0, 0.5d0])
  B = matrix(2, [0d0, 1d0])
  C = matrix(1, [1d0, 0d0])
  Q = diagonal([1d0, 2d0])
  R = 3
  identity = diagonal([1d0, 1d0])
  model = new_model(A=A, B=B, C=C, Q=Q, R=R)
  stage = new_model(A=A, B=B, Q=Q, R=R)
  call steady_filter()
  call classical_equation()
  call analysis()
  call control()
  call boundary()
  call sampling()
  call dkf_model_destroy(model)
  call dkf_model_destroy(stage)

contains

  subroutine steady_filter()
    real(dp) :: P(2, 2), T(2, 2), K(2, 1), input_gain(2, 1), none(2, 0), psi(2, 2), theta(2, 2), small(2)
    integer :: states, notices, method
    type(dkf_are) :: steady
    type(dkf_filter) :: filter
    call ok(dkf_are_create(steady))
    call ok(dkf_are_set_method(steady, DKF_ARE_QZ))
    call ok(dkf_are_set_equation(steady, DKF_EQUATION_FILTER))
    call ok(dkf_are_compute(steady, model))
    call ok(dkf_are_count(steady, DKF_COUNT_STATES, states))
    call ok(dkf_are_notices(steady, notices))
    call ok(dkf_are_method(steady, method))
    call expect('the kind of solution', all([states, notices, method] == [2, DKF_OK, DKF_ARE_QZ]))
    call ok(dkf_are_covariance(steady, P))
    call ok(dkf_are_transition(steady, T))
    call ok(dkf_are_gain(steady, K))
    call ok(dkf_are_input_gain(steady, input_gain))
    call ok(dkf_are_unknown(steady, none))
    call ok(dkf_are_residual(steady, small(1)))
    call ok(dkf_are_error(steady, small(2)))
    call near('the gains', [K, T, input_gain, small], &
        [P(:, 1) / 3, matmul(identity - matmul(K, C), A), B, 0d0, 0d0])

    call ok(dkf_two_point_forward(model, psi, T))
    call near('psi', [psi], [matmul(A, matmul(P, transpose(A))) + Q])
    call ok(dkf_two_point_backward(model, theta, T))
    call near('theta', [theta], [matmul(T, matmul(theta, A)) + matmul(transpose(C), C) / 3])

    call ok(dkf_filter_create(model, filter))
    call ok(dkf_filter_reset_steady(filter, steady, [0d0, 0d0]))
    call ok(dkf_filter_covariance(filter, psi))
    call near('the steady start', [psi], [P])
    call ok(dkf_model_set(model, DKF_MATRIX_A, identity / 2))
    call ok(dkf_filter_set_model(filter, model))
    call ok(dkf_filter_reset_stationary(filter, [3d0]))
    call ok(dkf_filter_covariance(filter, psi))
    call ok(dkf_filter_state(filter, small))
    call near('the stationary start', [psi, small], [Q / 0.75d0, 6 * B(:, 1)])
    call ok(dkf_model_set(model, DKF_MATRIX_A, A))
    call dkf_filter_destroy(filter)
    call dkf_are_destroy(steady)
  end subroutine

  subroutine classical_equation()
    real(dp) :: X(2, 2), K(1, 2)
    type(dkf_are) :: solution
    call ok(dkf_are_solve_classical(stage, solution))
    call ok(dkf_are_covariance(solution, X))
    call ok(dkf_are_feedback(solution, K))
    call near('the equation', [X], [matmul(transpose(A), matmul(X, A - matmul(B, K))) + Q])
    call dkf_are_destroy(solution)
  end subroutine

  subroutine analysis()
    real(dp) :: real_parts(1), imag_parts(1), T(2, 2), K(2, 1), input_gain(2, 1)
    logical :: estimable, detectable
    integer :: count, order
    type(dkf_model) :: blind
    type(dkf_analysis) :: found
    blind = new_model(A=diagonal([2d0, 0.5d0]), Q=Q)
    call ok(dkf_analyze(blind, found))
    call ok(dkf_analysis_holds(found, DKF_PROPERTY_ESTIMABLE, estimable))
    call ok(dkf_analysis_holds(found, DKF_PROPERTY_DETECTABLE, detectable))
    call ok(dkf_analysis_mode_count(found, DKF_PROPERTY_DETECTABLE, count))
    call ok(dkf_analysis_index(found, order))
    call expect('the properties', estimable .and. .not. detectable .and. count == 1 .and. order == 0)
    call ok(dkf_analysis_modes(found, DKF_PROPERTY_DETECTABLE, real_parts, imag_parts))
    call near('the hidden mode', [real_parts, imag_parts], [2d0, 0d0])
    call dkf_analysis_destroy(found)
    call dkf_model_destroy(blind)

    call ok(dkf_observer(model, T, K, input_gain))
    call near('the observer', [T, input_gain], [matmul(identity - matmul(K, C), A), B])
  end subroutine

  subroutine control()
    real(dp), parameter :: x0(2) = [1, -2]
    real(dp) :: x(2, 3), u(1, 3), flat_x(6), flat_u(3), T(2, 2), K(1, 2), cost_matrix(2, 2), cost
    integer :: horizon, before, after, inputs
    type(dkf_lq) :: law
    call ok(dkf_lq_solve(stage, 3, law))
    call ok(dkf_lq_horizon(law, horizon))
    call ok(dkf_lq_sizes(law, 1, before, after, inputs))
    call expect('the sizes', all([horizon, before, after, inputs] == [3, 2, 2, 1]))
    call ok(dkf_lq_trajectory(law, x0, x, u))
    call ok(dkf_lq_transition(law, 1, T))
    call ok(dkf_lq_feedback(law, 1, K))
    call ok(dkf_lq_cost(law, x0, cost))
    call ok(dkf_lq_cost_matrix(law, cost_matrix))
    call near('the first stage', [x(:, 1), u(:, 1)], [matmul(T, x0), -matmul(K, x0)])
    call near('the cost', [cost, cost], &
        [sum(x * matmul(Q, x)) + 3 * sum(u**2), dot_product(x0, matmul(cost_matrix, x0))])
    call dkf_lq_destroy(law)

    call ok(dkf_lq_solve_stages([stage, stage, stage], law))
    call ok(dkf_lq_trajectory(law, x0, 3, flat_x, flat_u))
    call near('the same stages', [flat_x, flat_u], [x, u])
    call dkf_lq_destroy(law)
  end subroutine

  subroutine boundary()
    real(dp) :: x(2, 0:3), last(2, 2), ones(1, 2)
    integer :: time, free, redundant
    type(dkf_boundary) :: problem
    type(dkf_filter) :: filter
    type(dkf_trajectory) :: trajectory
    last = matrix(2, [1d0, 2d0, 0d0, 1d0])
    ones = 1
    call ok(dkf_boundary_create(model, problem))
    call ok(dkf_boundary_reset(problem, [0d0, 0d0], identity))
    call ok(dkf_boundary_set_model(problem, model))
    call ok(dkf_boundary_observe(problem, [1d0]))
    call ok(dkf_boundary_step(problem, [1d0], [1d0]))
    call ok(dkf_boundary_run(problem, ones, ones))
    call ok(dkf_boundary_set_condition(problem, identity, last, [5d0, 6d0]))
    call ok(dkf_boundary_count(problem, DKF_COUNT_TIME, time))
    call ok(dkf_boundary_defects(problem, free, redundant))
    call expect('it is well posed', all([time, free, redundant] == [3, 0, 0]))
    call ok(dkf_boundary_solve(problem, trajectory))
    call ok(dkf_trajectory_series(trajectory, 0, x))
    call near('the condition', x(:, 0) + matmul(last, x(:, 3)), [5d0, 6d0])
    call near('the first step', x(:, 1), matmul(A, x(:, 0)) + B(:, 1))
    call dkf_trajectory_destroy(trajectory)
    call dkf_boundary_destroy(problem)

    call ok(dkf_filter_create(model, filter))
    call ok(dkf_filter_keep_history(filter, DKF_HISTORY_ALL))
    call ok(dkf_filter_run(filter, ones, ones))
    call ok(dkf_boundary_create_from_filter(filter, problem))
    call ok(dkf_boundary_set_condition(problem, identity, -identity, [0d0, 0d0]))
    call ok(dkf_boundary_smooth(problem, trajectory))
    call ok(dkf_trajectory_series(trajectory, 0, x(:, :2)))
    call near('the period', x(:, 0), x(:, 2))
    call dkf_trajectory_destroy(trajectory)
    call dkf_boundary_destroy(problem)
    call dkf_filter_destroy(filter)
  end subroutine

  ! x1' = -x1 + w and 0 = 2 x1 - x2.
  subroutine sampling()
    real(dp) :: transition(2, 2), states(2, 2), readings(1, 2)
    integer :: index
    type(dkf_model) :: physics
    type(dkf_continuous) :: system
    type(dkf_filter) :: filter
    physics = new_model(E=diagonal([1d0, 0d0]), A=matrix(2, [-1d0, 0d0, 2d0, -1d0]), Q=diagonal([1d0, 0d0]), &
        C=0 * C, R=R)
    call ok(dkf_continuous_create(physics, system))
    call ok(dkf_continuous_index(system, index))
    call expect('the index', index == 1)
    call ok(dkf_continuous_sample(system, 0.5d0, physics))
    call ok(dkf_model_get(physics, DKF_MATRIX_A, transition))
    call near('the sampled A', [transition], exp(-0.5d0) * [1d0, 2d0, 0d0, 0d0])
    call ok(dkf_filter_create(physics, filter))
    call ok(dkf_filter_reset(filter, [1d0, 0d0], identity))
    readings = 0
    call expect('times must fit y', dkf_continuous_run(system, filter, 1d0, [2d0], readings) == DKF_ERR_SIZE)
    call ok(dkf_continuous_run(system, filter, 1d0, [2d0, 4d0], readings, states=states))
    call near('the decay', [states], [exp(-1d0) * [1, 2], exp(-3d0) * [1, 2]])
    call dkf_filter_destroy(filter)
    call dkf_continuous_destroy(system)
    call dkf_model_destroy(physics)
  end subroutine

end program
