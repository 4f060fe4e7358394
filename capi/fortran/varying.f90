! A series whose matrices change, with each step's prediction and fit. varying.h is the reference.
module dkf_varying_module
  use dkf_arguments_module
  use dkf_filter_module, only: run_sizes
  implicit none

contains

  integer function dkf_varying_create(varying) result(status)
    type(dkf_varying), intent(out) :: varying
    status = c_varying_create(varying%ptr)
  end function

  subroutine dkf_varying_destroy(varying)
    type(dkf_varying), intent(inout) :: varying
    call c_varying_destroy(varying%ptr)
    varying%ptr = c_null_ptr
  end subroutine

  ! data(:, :, k) is the matrix of step k.
  integer function dkf_varying_set(varying, which, data) result(status)
    type(dkf_varying), intent(inout) :: varying
    integer, intent(in) :: which
    real(c_double), intent(in) :: data(:, :, :)
    status = c_varying_set(varying%ptr, int(which, c_int32_t), column_major, extent(data, 3), &
        extent(data, 1), extent(data, 2), data)
  end function

  integer function dkf_filter_evaluate(filter, y, u, varying, states, variances, covariances, predictions, &
      prediction_variances, log_likelihoods) result(status)
    type(dkf_filter), intent(inout) :: filter
    real(c_double), intent(in) :: y(:, :)
    real(c_double), intent(in), optional :: u(:, :)
    type(dkf_varying), intent(in), optional :: varying
    real(c_double), intent(out), optional :: states(:, :), variances(:, :), covariances(:, :, :), &
        predictions(:, :), prediction_variances(:, :), log_likelihoods(:)
    integer(c_int64_t) :: steps, n, p
    type(dkf_varying) :: given
    if (present(varying)) given = varying
    call run_sizes(filter, y, u, states, variances, covariances, steps, n, status)
    call agree([cols_of('y', y), cols_of('predictions', predictions), &
        cols_of('prediction_variances', prediction_variances), &
        length_of('log_likelihoods', log_likelihoods)], steps, status)
    call agree([rows_of('y', y), rows_of('predictions', predictions), &
        rows_of('prediction_variances', prediction_variances)], p, status)
    if (status < 0) return
    status = c_filter_evaluate(filter%ptr, given%ptr, steps, p, y, rows(u), u, n, states, variances, &
        covariances, predictions, prediction_variances, log_likelihoods)
  end function

end module
