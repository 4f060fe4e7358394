! The estimator. estimator.h is the reference. States are counted from 1 here.
module dkf_estimator_module
  use dkf_arguments_module
  implicit none

  interface dkf_estimator_count
    module procedure dkf_estimator_count_int32, dkf_estimator_count_int64
  end interface

contains

  integer function dkf_estimator_create(model, estimator) result(status)
    type(dkf_estimator), intent(out) :: estimator
    type(dkf_model), intent(in) :: model
    status = c_estimator_create(model%ptr, estimator%ptr)
  end function

  integer function dkf_estimator_create_sparse(model, estimator) result(status)
    type(dkf_estimator), intent(out) :: estimator
    type(dkf_sparse_model), intent(in) :: model
    status = c_estimator_create_sparse(model%ptr, estimator%ptr)
  end function

  integer function dkf_estimator_create_nonlinear(model, estimator) result(status)
    type(dkf_estimator), intent(out) :: estimator
    type(dkf_nonlinear_model), intent(in) :: model
    status = c_estimator_create_nonlinear(model%ptr, estimator%ptr)
  end function

  integer function dkf_estimator_clone(estimator, copy) result(status)
    type(dkf_estimator), intent(in) :: estimator
    type(dkf_estimator), intent(out) :: copy
    status = c_estimator_clone(estimator%ptr, copy%ptr)
  end function

  subroutine dkf_estimator_destroy(estimator)
    type(dkf_estimator), intent(inout) :: estimator
    call c_estimator_destroy(estimator%ptr)
    estimator%ptr = c_null_ptr
  end subroutine

  integer function dkf_estimator_reset(estimator, x0, P0) result(status)
    type(dkf_estimator), intent(inout) :: estimator
    real(c_double), intent(in), optional :: x0(:), P0(:, :)
    integer(c_int64_t) :: n
    status = DKF_OK
    call agree([length_of('x0', x0), rows_of('P0', P0), cols_of('P0', P0)], n, status)
    if (status < 0) return
    status = c_estimator_reset(estimator%ptr, n, x0, P0, packed)
  end function

  integer function dkf_estimator_reset_sparse(estimator, x0, starts, indices, values) result(status)
    type(dkf_estimator), intent(inout) :: estimator
    real(c_double), intent(in) :: x0(:), values(:)
    integer, intent(in) :: starts(:), indices(:)
    integer(c_int64_t) :: entries
    status = DKF_OK
    call agree_compressed(size(x0), starts, indices, entries, status, values)
    if (status < 0) return
    status = c_estimator_reset_sparse(estimator%ptr, length(x0), x0, int(starts, c_int64_t), entries, &
        int(indices, c_int64_t), values)
  end function

  integer function dkf_estimator_set_model(estimator, model) result(status)
    type(dkf_estimator), intent(inout) :: estimator
    type(dkf_model), intent(in) :: model
    status = c_estimator_set_model(estimator%ptr, model%ptr)
  end function

  integer function dkf_estimator_set_sparse_model(estimator, model) result(status)
    type(dkf_estimator), intent(inout) :: estimator
    type(dkf_sparse_model), intent(in) :: model
    status = c_estimator_set_sparse_model(estimator%ptr, model%ptr)
  end function

  integer function dkf_estimator_set_nonlinear_model(estimator, model, everywhere) result(status)
    type(dkf_estimator), intent(inout) :: estimator
    type(dkf_nonlinear_model), intent(in) :: model
    logical, intent(in), optional :: everywhere
    status = c_estimator_set_nonlinear_model(estimator%ptr, model%ptr, flag(everywhere))
  end function

  integer function dkf_estimator_set_window(estimator, length) result(status)
    type(dkf_estimator), intent(inout) :: estimator
    integer, intent(in) :: length
    status = c_estimator_set_window(estimator%ptr, int(length, c_int64_t))
  end function

  integer function dkf_estimator_set_arrival(estimator, wanted) result(status)
    type(dkf_estimator), intent(inout) :: estimator
    logical, intent(in) :: wanted
    status = c_estimator_set_arrival(estimator%ptr, flag(wanted))
  end function

  integer function dkf_estimator_set_iterations(estimator, most) result(status)
    type(dkf_estimator), intent(inout) :: estimator
    integer, intent(in) :: most
    status = c_estimator_set_iterations(estimator%ptr, int(most, c_int64_t))
  end function

  integer function dkf_estimator_set_tolerance(estimator, tolerance) result(status)
    type(dkf_estimator), intent(inout) :: estimator
    real(c_double), intent(in) :: tolerance
    status = c_estimator_set_tolerance(estimator%ptr, tolerance)
  end function

  integer function dkf_estimator_set_monitor(estimator, monitor, user) result(status)
    type(dkf_estimator), intent(inout) :: estimator
    procedure(dkf_monitor_function), optional :: monitor
    type(c_ptr), intent(in), optional :: user
    type(c_funptr) :: entry
    entry = c_null_funptr
    if (present(monitor)) entry = c_funloc(monitor)
    status = c_estimator_set_monitor(estimator%ptr, entry, pointer_or_null(user))
  end function

  integer function dkf_estimator_set_bounds(estimator, lower, upper) result(status)
    type(dkf_estimator), intent(inout) :: estimator
    real(c_double), intent(in), optional :: lower(:), upper(:)
    integer(c_int64_t) :: n
    status = DKF_OK
    call agree([length_of('lower', lower), length_of('upper', upper)], n, status)
    if (status < 0) return
    status = c_estimator_set_bounds(estimator%ptr, n, lower, upper)
  end function

  integer function dkf_estimator_set_losses(estimator, which, kinds, parameters) result(status)
    type(dkf_estimator), intent(inout) :: estimator
    integer, intent(in) :: which, kinds(:)
    real(c_double), intent(in) :: parameters(:)
    integer(c_int64_t) :: count
    status = DKF_OK
    call agree([value_of('size(kinds)', size(kinds)), length_of('parameters', parameters)], count, status)
    if (status < 0) return
    status = c_estimator_set_losses(estimator%ptr, int(which, c_int32_t), count, int(kinds, c_int32_t), &
        parameters)
  end function

  integer function dkf_estimator_step(estimator, y, u) result(status)
    type(dkf_estimator), intent(inout) :: estimator
    real(c_double), intent(in) :: y(:)
    real(c_double), intent(in), optional :: u(:)
    status = c_estimator_step(estimator%ptr, length(y), y, length(u), u)
  end function

  integer function dkf_estimator_observe(estimator, y, u) result(status)
    type(dkf_estimator), intent(inout) :: estimator
    real(c_double), intent(in) :: y(:)
    real(c_double), intent(in), optional :: u(:)
    status = c_estimator_observe(estimator%ptr, length(y), y, length(u), u)
  end function

  integer function dkf_estimator_solve(estimator, y, solution, u, guess) result(status)
    type(dkf_estimator), intent(in) :: estimator
    real(c_double), intent(in) :: y(:, :)
    type(dkf_estimator), intent(out) :: solution
    real(c_double), intent(in), optional :: u(:, :), guess(:, :)
    integer(c_int64_t) :: steps, times, n
    status = c_estimator_count(estimator%ptr, int(DKF_ESTIMATOR_STATES, c_int32_t), n)
    call agree([cols_of('y', y), cols_of('u', u)], steps, status)
    call agree([value_of('the steps + 1', size(y, 2) + 1), cols_of('guess', guess)], times, status)
    if (status < 0) return
    if (present(guess)) n = rows(guess)
    status = c_estimator_solve(estimator%ptr, steps, rows(y), y, rows(u), u, n, guess, solution%ptr)
  end function

  integer function dkf_estimator_count_int32(estimator, which, count) result(status)
    type(dkf_estimator), intent(in) :: estimator
    integer, intent(in) :: which
    integer(c_int32_t), intent(out) :: count
    integer(c_int64_t) :: c_count
    status = c_estimator_count(estimator%ptr, int(which, c_int32_t), c_count)
    call narrow(c_count, count, status)
  end function

  integer function dkf_estimator_count_int64(estimator, which, count) result(status)
    type(dkf_estimator), intent(in) :: estimator
    integer, intent(in) :: which
    integer(c_int64_t), intent(out) :: count
    integer(c_int64_t) :: c_count
    status = c_estimator_count(estimator%ptr, int(which, c_int32_t), c_count)
    call narrow(c_count, count, status)
  end function

  integer function dkf_estimator_state(estimator, x) result(status)
    type(dkf_estimator), intent(in) :: estimator
    real(c_double), intent(out) :: x(:)
    status = c_estimator_state(estimator%ptr, size(x, kind=c_int64_t), x)
  end function

  integer function dkf_estimator_variances(estimator, variances) result(status)
    type(dkf_estimator), intent(in) :: estimator
    real(c_double), intent(out) :: variances(:)
    status = c_estimator_variances(estimator%ptr, size(variances, kind=c_int64_t), variances)
  end function

  integer function dkf_estimator_store(estimator, stored) result(status)
    type(dkf_estimator), intent(in) :: estimator
    real(c_double), intent(out) :: stored(:)
    status = c_estimator_store(estimator%ptr, size(stored, kind=c_int64_t), stored)
  end function

  integer function dkf_estimator_restore(estimator, stored) result(status)
    type(dkf_estimator), intent(inout) :: estimator
    real(c_double), intent(in) :: stored(:)
    status = c_estimator_restore(estimator%ptr, length(stored), stored)
  end function

  integer function dkf_estimator_get(estimator, which, values) result(status)
    type(dkf_estimator), intent(in) :: estimator
    integer, intent(in) :: which
    real(c_double), intent(out) :: values(:, :)
    status = c_estimator_get(estimator%ptr, int(which, c_int32_t), cols(values), rows(values), values)
  end function

  integer function dkf_estimator_covariance(estimator, P, states, times) result(status)
    type(dkf_estimator), intent(in) :: estimator
    real(c_double), intent(out) :: P(:, :)
    integer, intent(in), optional :: states(:), times(:)
    integer(c_int64_t) :: count, now, c_states(size(P, 1)), c_times(size(P, 1)), i
    status = c_estimator_count(estimator%ptr, int(DKF_ESTIMATOR_TIME, c_int32_t), now)
    if (present(states)) call agree([rows_of('P', P), value_of('size(states)', size(states))], count, status)
    if (present(times)) call agree([rows_of('P', P), value_of('size(times)', size(times))], count, status)
    call agree([rows_of('P', P), cols_of('P', P)], count, status)
    if (status < 0) return
    c_states = [(i - 1, i = 1, count)]
    c_times = now
    if (present(states)) c_states = states - 1
    if (present(times)) c_times = times
    status = c_estimator_covariance(estimator%ptr, count, c_states, c_times, P, packed)
  end function

  integer function dkf_estimator_cost(estimator, cost) result(status)
    type(dkf_estimator), intent(in) :: estimator
    real(c_double), intent(out) :: cost
    real(c_double) :: found(1)
    status = c_estimator_cost(estimator%ptr, found)
    cost = found(1)
  end function

  integer function dkf_estimator_miss(estimator, miss) result(status)
    type(dkf_estimator), intent(in) :: estimator
    real(c_double), intent(out) :: miss
    real(c_double) :: found(1)
    status = c_estimator_miss(estimator%ptr, found)
    miss = found(1)
  end function

end module
