! The estimator from Fortran: a sparse snapshot, and a nonlinear model with callbacks.
module models
  use, intrinsic :: iso_c_binding
  implicit none

contains

  ! x(k) = [a x1 x2, x2], for the a that the user pointer gives.
  integer(c_int32_t) function growth(user, time, before, m, u, f, df) bind(c)
    type(c_ptr), value :: user, df
    integer(c_int64_t), value :: time, m
    real(c_double), intent(in) :: before(*), u(*)
    real(c_double), intent(out) :: f(*)
    real(c_double), pointer :: a, jacobian(:, :)
    growth = merge(0_c_int32_t, -1_c_int32_t, time > 0 .and. size(u(:m)) == 0)
    call c_f_pointer(user, a)
    f(:2) = [a * before(1) * before(2), before(2)]
    if (.not. c_associated(df)) return
    call c_f_pointer(df, jacobian, [2, 2])
    jacobian(1, :) = a * [before(2), before(1)]
    jacobian(2, 2) = 1
  end function

  integer(c_int32_t) function first(user, time, x, m, u, y, h, dh) bind(c)
    type(c_ptr), value :: user, dh
    integer(c_int64_t), value :: time, m
    real(c_double), intent(in) :: x(*), u(*), y(*)
    real(c_double), intent(out) :: h(*)
    first = merge(0_c_int32_t, -1_c_int32_t, time > 0 .and. size(u(:m)) == 0 .and. y(1) > 0)
    if (c_associated(user) .or. c_associated(dh)) first = -1
    h(1) = x(1)
  end function

  integer(c_int32_t) function counter(user, iteration, cost, step, miss) bind(c)
    type(c_ptr), value :: user
    integer(c_int64_t), value :: iteration
    real(c_double), value :: cost, step, miss
    integer(c_int64_t), pointer :: last
    call c_f_pointer(user, last)
    last = iteration
    counter = merge(0_c_int32_t, -1_c_int32_t, min(cost, step, miss) >= 0)
  end function

end module

program estimating
  use checks
  use models
  implicit none
  call snapshot()
  call series()

contains

  ! Three meters of one quantity, and one of its exact double.
  subroutine snapshot()
    type(dkf_sparse_model) :: model
    type(dkf_estimator) :: e
    real(dp) :: x(2), P(2, 2), weights(4, 1), cost
    integer :: freedom
    call ok(dkf_sparse_model_create(model))
    call ok(dkf_sparse_model_set(model, DKF_MATRIX_C, 4, 2, [1, 5, 6], [1, 2, 3, 4, 4], [1d0, 1d0, 1d0, 2d0, -1d0], &
        DKF_COL_MAJOR))
    call ok(dkf_sparse_model_set(model, DKF_MATRIX_R, 4, 4, [1, 2, 3, 4, 4], [1, 2, 3], [1d0, 1d0, 1d0]))
    call expect('short starts are refused', &
        dkf_sparse_model_set(model, DKF_MATRIX_R, 4, 4, [1, 2], [1], [1d0]) == DKF_ERR_SIZE)
    call ok(dkf_estimator_create_sparse(model, e))
    call dkf_sparse_model_destroy(model)
    call ok(dkf_estimator_observe(e, [1d0, 2d0, 9d0, 0d0]))
    call ok(dkf_estimator_state(e, x))
    call ok(dkf_estimator_covariance(e, P, states=[2, 1]))
    call ok(dkf_estimator_cost(e, cost))
    call ok(dkf_estimator_count(e, DKF_ESTIMATOR_DEGREES_OF_FREEDOM, freedom))
    call near('the mean', [x, 3 * P(:, 1), cost, real(freedom, dp)], [4d0, 8d0, 4d0, 2d0, 38d0, 2d0])

    call ok(dkf_estimator_set_losses(e, DKF_MATRIX_R, [DKF_LOSS_HUBER], [1d0]))
    call ok(dkf_estimator_set_bounds(e, upper=[9d0, 3d0]))
    call ok(dkf_estimator_observe(e, [1d0, 2d0, 9d0, 0d0]))
    call ok(dkf_estimator_state(e, x))
    call ok(dkf_estimator_get(e, DKF_WINDOW_WEIGHTS, weights))
    call near('the bounded estimate', [x, weights], [1.5d0, 3d0, 1d0, 1d0, 1 / 7.5d0, 1d0], 1d-8)
    call dkf_estimator_destroy(e)
  end subroutine

  subroutine series()
    type(dkf_nonlinear_model) :: model
    type(dkf_estimator) :: e, solution, twin
    real(dp), target :: a = 0.5d0
    integer(c_int64_t), target :: seen = 0
    real(dp) :: y(1, 3), states(2, 4), x(2)
    real(dp), allocatable :: stored(:)
    integer :: k, count
    y(1, :) = [3, 6, 12]
    call ok(dkf_nonlinear_model_create(2, model))
    call ok(dkf_nonlinear_model_set_transition(model, growth, jacobians=.true., user=c_loc(a)))
    call ok(dkf_nonlinear_model_set_sensor(model, 1, first))
    call ok(dkf_nonlinear_model_set_pattern(model, DKF_JACOBIAN_SENSOR, 1, 2, [1, 2], [1]))
    call ok(dkf_nonlinear_model_set_noise(model, DKF_MATRIX_Q, diagonal([0d0, 0d0])))
    call ok(dkf_nonlinear_model_set_sparse_noise(model, DKF_MATRIX_R, [1, 2], [1], [1d-2]))
    call ok(dkf_nonlinear_model_check(model, 1, [1d0, 2d0], [1d0], before=[3d0, 4d0]))
    call ok(dkf_estimator_create_nonlinear(model, e))
    call dkf_nonlinear_model_destroy(model)
    call ok(dkf_estimator_reset(e, [1d0, 3d0]))
    call ok(dkf_estimator_set_monitor(e, counter, c_loc(seen)))
    call ok(dkf_estimator_solve(e, y, solution))
    call ok(dkf_estimator_get(solution, DKF_WINDOW_STATES, states))
    call ok(dkf_estimator_count(solution, DKF_ESTIMATOR_ITERATIONS, count))
    call near('the series', [states], [1.5d0, 4d0, 3d0, 4d0, 6d0, 4d0, 12d0, 4d0], 1d-9)
    call expect('the monitor has seen the last iteration', seen == count)

    call ok(dkf_estimator_set_window(e, 2))
    call ok(dkf_estimator_clone(e, twin))
    do k = 1, 3
      call ok(dkf_estimator_step(e, y(:, k)))
    end do
    call ok(dkf_estimator_count(e, DKF_ESTIMATOR_STORED, count))
    allocate (stored(count))
    call ok(dkf_estimator_store(e, stored))
    call ok(dkf_estimator_restore(twin, stored))
    call ok(dkf_estimator_state(twin, x))
    call near('the moving horizon', x, [12d0, 4d0], 1d-8)
    call dkf_estimator_destroy(twin)
    call dkf_estimator_destroy(solution)
    call dkf_estimator_destroy(e)
  end subroutine

end program
