! Predicted readings, undo, the gain, and a shift of the mean. loop.h is the reference.
module dkf_loop_module
  use dkf_arguments_module
  use dkf_filter_module, only: size_for
  implicit none

  ! u is one vector for every step, or has a column for each.
  interface dkf_filter_predict
    module procedure predict_with_one_input, predict_with_inputs
  end interface

contains

  integer function predict_with_one_input(filter, steps, readings, variances, covariance, u) result(status)
    type(dkf_filter), intent(in) :: filter
    integer, intent(in) :: steps
    real(c_double), intent(out), optional :: readings(:), variances(:), covariance(:, :)
    real(c_double), intent(in), optional :: u(:)
    integer(c_int64_t) :: p
    if (present(u) .and. steps > 1) then
      status = predict_with_inputs(filter, steps, readings, variances, covariance, spread(u, 2, steps))
      return
    end if
    call reading_size(filter, readings, variances, covariance, p, status)
    if (status < 0) return
    status = c_filter_predict(filter%ptr, int(steps, c_int64_t), length(u), u, p, readings, variances, &
        covariance, packed)
  end function

  integer function predict_with_inputs(filter, steps, readings, variances, covariance, u) result(status)
    type(dkf_filter), intent(in) :: filter
    integer, intent(in) :: steps
    real(c_double), intent(out), optional :: readings(:), variances(:), covariance(:, :)
    real(c_double), intent(in) :: u(:, :)
    integer(c_int64_t) :: p, count
    call reading_size(filter, readings, variances, covariance, p, status)
    call agree([value_of('max(steps, 1)', max(steps, 1)), cols_of('u', u)], count, status)
    if (status < 0) return
    status = c_filter_predict(filter%ptr, int(steps, c_int64_t), rows(u), u, p, readings, variances, &
        covariance, packed)
  end function

  subroutine reading_size(filter, readings, variances, covariance, p, status)
    type(dkf_filter), intent(in) :: filter
    real(c_double), intent(in), optional :: readings(:), variances(:), covariance(:, :)
    integer(c_int64_t), intent(out) :: p
    integer, intent(out) :: status
    status = DKF_OK
    call agree([length_of('readings', readings), length_of('variances', variances), &
        rows_of('covariance', covariance), cols_of('covariance', covariance)], p, status)
    if (present(readings) .or. present(variances) .or. present(covariance)) return
    p = size_for(filter, DKF_COUNT_READINGS)
  end subroutine

  integer function dkf_filter_undo(filter) result(status)
    type(dkf_filter), intent(inout) :: filter
    status = c_filter_undo(filter%ptr)
  end function

  integer function dkf_filter_gain(filter, K) result(status)
    type(dkf_filter), intent(in) :: filter
    real(c_double), intent(out) :: K(:, :)
    status = c_filter_gain(filter%ptr, column_major, rows(K), cols(K), K, packed)
  end function

  integer function dkf_filter_shift(filter, dx) result(status)
    type(dkf_filter), intent(inout) :: filter
    real(c_double), intent(in) :: dx(:)
    status = c_filter_shift(filter%ptr, length(dx), dx)
  end function

  integer function dkf_filter_reserve(filter) result(status)
    type(dkf_filter), intent(inout) :: filter
    status = c_filter_reserve(filter%ptr)
  end function

end module
