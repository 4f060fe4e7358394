! Each wrapper of the filter and the smoother passes its arrays the right way round.
program filtering
  use, intrinsic :: iso_fortran_env, only: int64
  use checks
  implicit none

  real(dp), parameter :: x0(2) = [1, 2], y(1, 3) = reshape([4, 7, 9], [1, 3]), u(1, 3) = -y / 4
  real(dp) :: A(2, 2), B(2, 1), C(1, 2), P0(2, 2)
  type(dkf_model) :: model
  type(dkf_filter) :: filter

  A = matrix(2, [1d0, 1d0, 0d0, 0.5d0])
  B = matrix(2, [0d0, 1d0])
  C = matrix(1, [1d0, 0d0])
  P0 = diagonal([1d0, 4d0])
  model = new_model(A=A, B=B, C=C, Q=diagonal([1d0, 2d0]), R=diagonal([2d0]))
  call ok(dkf_filter_create(model, filter))
  call texts_and_refusals()
  call matrices()
  call one_step()
  call series_in_sections()
  call null_arguments()
  call checkpoint()
  call smoothing()
  call fitting()
  call minimax()
  call in_a_loop()
  call changing_matrices()
  call notices()
  call dkf_filter_destroy(filter)
  call dkf_filter_destroy(filter)
  call expect('a destroyed handle is refused', dkf_filter_reset(filter) == DKF_ERR_ARGUMENT)
  call dkf_model_destroy(model)

contains

  ! Two exact sensors whose coefficients differ in the seventh digit.
  subroutine notices()
    type(dkf_filter) :: own
    real(dp) :: condition, again
    integer :: cause
    call ok(dkf_filter_create(model, own))
    call expect('nearly redundant sensors give a notice', DKF_INACCURATE == &
        dkf_filter_observe_with(own, C=matrix(2, [1d0, 1d0, 1d0, 1.000001d0]), y=[1d0, 1d0]))
    call expect('the notice names them', index(dkf_last_notice(), 'reading 1 and reading 2') > 0)
    call ok(dkf_last_notice_cause(cause, condition))
    call ok(dkf_filter_condition(own, again))
    call expect('it has a cause', cause == DKF_CAUSE_NEAR_REDUNDANCY .and. abs(condition - 1d6) < 1d3)
    call near('the condition', [again], [condition])
    call dkf_filter_destroy(own)
  end subroutine

  subroutine texts_and_refusals()
    real(dp) :: x(2, 4), P(2, 3)
    character(20) :: padded
    call expect('there is no error yet', len(dkf_last_error()) == 0)
    call expect('the version has its dots', index(dkf_version(), '.') > 1)
    call expect('the kernels end', dkf_kernel(0) /= '' .and. dkf_kernel(99) == '')
    padded = dkf_kernel(0)
    call ok(dkf_filter_set_kernel(filter, padded))
    call ok(dkf_filter_allow_steady(filter, .false.))

    call expect('P must be square', dkf_filter_covariance(filter, P) == DKF_ERR_SIZE)
    call expect('P0 must fit x0', dkf_filter_reset(filter, x0, P0(:1, :1)) == DKF_ERR_SIZE)
    call expect('the states must fit y', dkf_filter_run(filter, y, u, x) == DKF_ERR_SIZE)
    call expect('the message names both', &
        dkf_last_error() == 'extent 2 of states(2,4) must equal extent 2 of y(1,3)')
    call expect('u is required', dkf_filter_step(filter, y(:, 1)) == DKF_ERR_SIZE)
    call ok(dkf_model_unset(model, DKF_MATRIX_R))
    call expect('R is required', dkf_filter_set_model(filter, model) == DKF_ERR_SIZE)
    call expect('the message names R', index(dkf_last_error(), 'no R') > 0)
    call ok(dkf_model_set(model, DKF_MATRIX_R, diagonal([2d0])))
  end subroutine

  subroutine matrices()
    real(dp) :: found(2, 2)
    integer :: extents(4)
    type(dkf_model) :: copy
    call ok(dkf_model_size(model, DKF_MATRIX_B, extents(1), extents(2)))
    call ok(dkf_model_size(model, DKF_MATRIX_E, extents(3), extents(4)))
    call expect('the sizes of B and E', all(extents == [2, 1, DKF_UNSET, DKF_UNSET]))
    call expect('E is not set', dkf_model_get(model, DKF_MATRIX_E, found) == DKF_ERR_UNAVAILABLE)
    call ok(dkf_model_clone(model, copy))
    call ok(dkf_model_get(copy, DKF_MATRIX_A, found))
    call near('A comes back', [found], [A])
    call dkf_model_destroy(copy)
    call ok(dkf_filter_get_model(filter, copy))
    call ok(dkf_model_get(copy, DKF_MATRIX_A, found(2:1:-1, :)))
    call near('the filter has it too', [found(2:1:-1, :)], [A])
    call dkf_model_destroy(copy)
    call ok(dkf_nearest_covariance(matrix(2, [1d0, 2d0, 2d0, 1d0]), found))
    call near('the nearest covariance', [found], [1.5d0, 1.5d0, 1.5d0, 1.5d0])
  end subroutine

  ! The prediction is (3, 0) with the covariance [6 2; 2 3], so the innovation is 1 with the variance 8.
  subroutine one_step()
    real(dp) :: x(2), variances(2), innovation(1), residual, log_likelihood
    integer :: time
    integer(int64) :: wide_time
    call ok(dkf_filter_reset(filter, x0, P0))
    call ok(dkf_filter_step(filter, y(:, 1), u(:, 1)))
    call ok(dkf_filter_state(filter, x))
    call ok(dkf_filter_variances(filter, variances))
    call ok(dkf_filter_innovation(filter, innovation))
    call ok(dkf_filter_residual(filter, residual))
    call ok(dkf_filter_log_likelihood(filter, log_likelihood))
    call near('the estimate', [x, variances], [3.75d0, 0.25d0, 1.5d0, 2.5d0])
    call near('the residual', [innovation**2, residual], [1, 1] / 8d0)
    call near('the log-likelihood', [log_likelihood], [-(residual + log(16 * acos(-1d0))) / 2])
    call ok(dkf_filter_count(filter, DKF_COUNT_TIME, time))
    call expect('the time is 1', time == 1)

    call ok(dkf_filter_set_sums(filter, [5d9, 0d0, 0d0, 0d0]))
    call ok(dkf_filter_count(filter, DKF_COUNT_TIME, wide_time))
    call expect('a wide count is whole', wide_time == 5000000000_int64)
    call expect('a narrow one is refused', dkf_filter_count(filter, DKF_COUNT_TIME, time) == DKF_ERR_OVERFLOW)
  end subroutine

  subroutine series_in_sections()
    real(dp) :: table(2, 3), x(4, 3), variances(2, 3), P(2, 2, 3), many(2, 3, 2), added(2), last(2), whole
    table(1, :) = y(1, :)
    table(2, :) = u(1, :)
    x = 0
    call ok(dkf_filter_reset(filter, x0, P0))
    associate (both_y => reshape([-y, y], [1, 3, 2]), both_u => reshape([u, u], [1, 3, 2]))
      call ok(dkf_filter_run_many(filter, both_y, both_u, many))
      call ok(dkf_filter_run_many(filter, both_y, both_u, log_likelihoods=added))
    end associate
    call ok(dkf_filter_run(filter, table(1:1, :), table(2:2, :), x(::2, :), variances, P))
    call ok(dkf_filter_state(filter, last))
    call ok(dkf_filter_log_likelihood(filter, whole))
    call near('a section receives the states', [x(:, 1), x(::2, 3)], [3.75d0, 0d0, 0.25d0, 0d0, last])
    call near('the variances', variances(2, :), P(2, 2, :))
    call near('the second series', [many(:, :, 2), added(2)], [x(::2, :), whole])
  end subroutine

  subroutine null_arguments()
    real(dp), pointer :: no_vector(:) => null(), no_matrix(:, :) => null()
    real(dp), allocatable :: unallocated(:, :, :)
    real(dp) :: x(2, 3)
    integer :: directions
    call ok(dkf_filter_reset(filter, no_vector, no_matrix))
    call ok(dkf_filter_count(filter, DKF_COUNT_UNKNOWN_DIRECTIONS, directions))
    call expect('null pointers are no prior', directions == 2)
    call ok(dkf_filter_reset(filter, x0, P0))
    call ok(dkf_filter_run(filter, y, u, x, no_matrix, unallocated))
    call near('the states beside absent outputs', x(:, 1), [3.75d0, 0.25d0])
  end subroutine

  subroutine checkpoint()
    real(dp) :: mean(2), L(2, 2), N(2, 1), x(2, 2)
    real(dp), allocatable :: sums(:)
    integer :: count
    type(dkf_filter) :: resumed
    call ok(dkf_filter_clone(filter, resumed))
    call ok(dkf_filter_reset(filter))
    call ok(dkf_filter_observe_with(filter, matrix(1, [3d0, 4d0]), [5d0], R=diagonal([1d0])))
    call ok(dkf_filter_unknown(filter, N))
    call near('the unknown direction', abs([N]), [0.8d0, 0.6d0])

    call ok(dkf_filter_count(filter, DKF_COUNT_SUMS, count))
    allocate (sums(count))
    call ok(dkf_filter_get_belief(filter, mean, L, N))
    call ok(dkf_filter_get_sums(filter, sums))
    call ok(dkf_filter_set_belief(resumed, mean, L, N))
    call ok(dkf_filter_set_sums(resumed, sums))
    call ok(dkf_filter_run(filter, y, u))
    call ok(dkf_filter_run(resumed, y, u))
    call ok(dkf_filter_state(filter, x(:, 1)))
    call ok(dkf_filter_state(resumed, x(:, 2)))
    call near('the resumed state', x(:, 2), x(:, 1))
    call dkf_filter_destroy(resumed)
  end subroutine

  subroutine smoothing()
    real(dp) :: x(2, 0:3), P(2, 2, 0:3), one(2), variances(2), covariance(2, 2), w(2), v(1), none(2, 0)
    integer :: first, last, states
    type(dkf_trajectory) :: trajectory
    call ok(dkf_filter_keep_history(filter, DKF_HISTORY_ALL))
    call ok(dkf_filter_reset(filter, x0, P0))
    call ok(dkf_filter_look_ahead(filter, 3, trajectory, u, DKF_SMOOTH_CROSS))
    call ok(dkf_trajectory_cross_covariance(trajectory, 1, covariance))
    call near('the cross covariance', [covariance], [matmul(A, P0)])
    call dkf_trajectory_destroy(trajectory)

    call ok(dkf_filter_run(filter, y, u))
    call ok(dkf_filter_smooth(filter, trajectory, ior(DKF_SMOOTH_COVARIANCES, DKF_SMOOTH_NOISES)))
    call ok(dkf_trajectory_times(trajectory, first, last))
    call ok(dkf_trajectory_count(trajectory, 2, DKF_COUNT_STATES, states))
    call expect('the sizes', all([first, last, states] == [0, 3, 2]))
    call ok(dkf_trajectory_series(trajectory, 0, x, covariances=P))
    call ok(dkf_trajectory_state(trajectory, 2, one))
    call ok(dkf_trajectory_variances(trajectory, 2, variances))
    call ok(dkf_trajectory_covariance(trajectory, 2, covariance))
    call ok(dkf_trajectory_unknown(trajectory, 2, none))
    call ok(dkf_trajectory_noises(trajectory, 2, w, v))
    call near('one time', [one, covariance, variances], [x(:, 2), P(:, :, 2), P(1, 1, 2), P(2, 2, 2)])
    call near('the noises', [w, v], [one - matmul(A, x(:, 1)) - matmul(B, u(:, 2)), y(:, 2) - matmul(C, one)])
    call dkf_trajectory_destroy(trajectory)
  end subroutine

  ! The gradient for A against a difference, the residuals against that for R, and the layout of draws.
  subroutine fitting()
    real(dp), parameter :: h = 1d-6
    real(dp) :: dA(2, 2), each(2, 2, 3), dx0(2), dP0(2, 2), moved(2, 2), sides(2), w(2), v(1), dR(1, 1, 1)
    real(dp) :: draws(2, 4, 3), last(2, 1, 2), noise_w(2), noise_v(1)
    integer :: steps, n, rows, cols, side
    type(dkf_gradient) :: gradient
    type(dkf_trajectory) :: trajectory
    do side = 1, 3
      moved = A
      if (side < 3) moved(1, 2) = A(1, 2) + (2 * side - 3) * h
      call ok(dkf_model_set(model, DKF_MATRIX_A, moved))
      call ok(dkf_filter_set_model(filter, model))
      call ok(dkf_filter_reset(filter, x0, P0))
      call ok(dkf_filter_run(filter, y, u))
      if (side < 3) call ok(dkf_filter_log_likelihood(filter, sides(min(side, 2))))
    end do
    call ok(dkf_filter_gradient(filter, gradient, ior(DKF_GRADIENT_DYNAMICS, DKF_GRADIENT_STEPS)))
    call ok(dkf_gradient_counts(gradient, steps, n))
    call ok(dkf_gradient_size(gradient, DKF_MATRIX_B, rows, cols))
    call expect('the sizes of a gradient', all([steps, n, rows, cols] == [3, 2, 2, 1]))
    call ok(dkf_gradient_series_size(gradient, DKF_MATRIX_C, 2, rows, cols))
    call expect('the size in a step', all([rows, cols] == [1, 2]))
    call ok(dkf_gradient_get(gradient, DKF_MATRIX_A, dA))
    call near('the gradient', [dA(1, 2)], [(sides(2) - sides(1)) / (2 * h)], 1d-7)
    call ok(dkf_gradient_series(gradient, DKF_MATRIX_A, 0, each))
    call near('its steps', [sum(each, 3)], [dA])
    call ok(dkf_gradient_prior(gradient, dx0, dP0))
    call ok(dkf_gradient_series(gradient, DKF_MATRIX_R, 1, dR))
    call dkf_gradient_destroy(gradient)

    call ok(dkf_filter_smooth(filter, trajectory, ior(DKF_SMOOTH_STANDARDIZED, DKF_SMOOTH_NOISES)))
    call ok(dkf_trajectory_state(trajectory, 0, w))
    call near('the gradient for the prior', matmul(P0, dx0), w - x0)
    call ok(dkf_trajectory_standardized(trajectory, 2, w, v))
    call ok(dkf_trajectory_noises(trajectory, 2, noise_w, noise_v))
    call near('a standardized residual', [dR], (noise_v / 2)**2 * (1 - 1 / v**2) / 2)
    call dkf_trajectory_destroy(trajectory)

    call ok(dkf_filter_draw(filter, 1, draws))
    call ok(dkf_filter_draw(filter, 1, last))
    call near('the draws', [last], [draws(:, 4, 1:2)])
  end subroutine

  subroutine minimax()
    real(dp) :: low, high, center(2), spread(2, 2), worst
    call ok(dkf_filter_reset(filter, x0, P0))
    call ok(dkf_filter_bound(filter, 9d0, [0d0, 1d0], low, high))
    call ok(dkf_filter_ellipsoid(filter, 9d0, center, spread))
    call ok(dkf_filter_worst_error(filter, 9d0, worst))
    call near('the bounds', [low, high, center, spread, worst], [-4d0, 8d0, x0, 9 * P0, 36d0])
  end subroutine

  subroutine in_a_loop()
    real(dp) :: ahead(2), P(2, 2), reading(1), variance(1), covariance(1, 1), K(2, 1), x(2), second(1)
    ahead = matmul(A, x0) + matmul(B, u(:, 1))
    P = matmul(A, matmul(P0, transpose(A))) + diagonal([1d0, 2d0])
    call ok(dkf_filter_reset(filter, x0, P0))
    call ok(dkf_filter_predict(filter, 1, reading, variance, covariance, u(:, 1)))
    call near('the prediction', [reading, variance, covariance], [ahead(1), P(1, 1) + 2, P(1, 1) + 2])
    call ok(dkf_filter_predict(filter, 2, reading, u=u(:, :2)))
    call ok(dkf_filter_predict(filter, 2, second, u=u(:, 1)))
    call near('two steps on', [reading, second], [sum(ahead), sum(ahead)])
    call expect('u must fit the steps', dkf_filter_predict(filter, 2, reading, u=u) == DKF_ERR_SIZE)
    call ok(dkf_filter_step(filter, y(:, 1), u(:, 1)))
    call ok(dkf_filter_gain(filter, K))
    call near('the gain', K(:, 1), P(:, 1) / variance(1))
    call ok(dkf_filter_undo(filter))
    call ok(dkf_filter_shift(filter, [1d0, -1d0]))
    call ok(dkf_filter_predict(filter, 0, variances=variance))
    call ok(dkf_filter_state(filter, x))
    call near('the shifted prior', [x, variance], [2d0, 1d0, 3d0])
  end subroutine

  subroutine changing_matrices()
    real(dp) :: sensors(1, 2, 3), states(2, 3), predictions(1, 3), shares(3), total
    real(dp), allocatable :: history(:)
    integer :: entries
    type(dkf_varying) :: varying
    sensors = reshape([1, 0, 0, 1, 2, 3], shape(sensors))
    call ok(dkf_varying_create(varying))
    call ok(dkf_varying_set(varying, DKF_MATRIX_C, sensors))
    call ok(dkf_filter_reset(filter, x0, P0))
    call ok(dkf_filter_keep_history(filter, DKF_HISTORY_ALL))
    call ok(dkf_filter_evaluate(filter, y, u, varying, states, predictions=predictions, log_likelihoods=shares))
    call near('the last prediction', predictions(:, 3), &
        matmul(sensors(:, :, 3), matmul(A, states(:, 2)) + matmul(B, u(:, 3))))
    call ok(dkf_filter_count(filter, DKF_COUNT_HISTORY_ENTRIES, entries))
    allocate (history(entries))
    call ok(dkf_filter_get_history(filter, history))
    call ok(dkf_filter_set_history(filter, history))
    call ok(dkf_filter_log_likelihood(filter, total))
    call near('the shares', [sum(shares)], [total])
    call dkf_varying_destroy(varying)
  end subroutine

end program
