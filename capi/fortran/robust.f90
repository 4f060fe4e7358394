! H-infinity filtering and minimax bounds. robust.h is the reference.
module dkf_robust_module
  use dkf_arguments_module
  implicit none

contains

  integer function dkf_filter_set_hinfinity(filter, gamma, L, W) result(status)
    type(dkf_filter), intent(inout) :: filter
    real(c_double), intent(in) :: gamma, L(:, :)
    real(c_double), intent(in), optional :: W(:, :)
    integer(c_int64_t) :: signals
    status = DKF_OK
    call agree([rows_of('L', L), rows_of('W', W), cols_of('W', W)], signals, status)
    if (status < 0) return
    status = c_filter_set_hinfinity(filter%ptr, gamma, column_major, signals, cols(L), L, packed, W, packed)
  end function

  integer function dkf_filter_signal(filter, z) result(status)
    type(dkf_filter), intent(in) :: filter
    real(c_double), intent(out) :: z(:)
    status = c_filter_signal(filter%ptr, length(z), z)
  end function

  integer function dkf_filter_least_gamma(filter, steps, gamma, observe_first) result(status)
    type(dkf_filter), intent(in) :: filter
    integer, intent(in) :: steps
    logical, intent(in), optional :: observe_first
    real(c_double), intent(out) :: gamma
    real(c_double) :: c_gamma(1)
    status = c_filter_least_gamma(filter%ptr, int(steps, c_int64_t), flag(observe_first), c_gamma)
    if (status >= 0) gamma = c_gamma(1)
  end function

  integer function dkf_filter_bound(filter, budget, direction, low, high) result(status)
    type(dkf_filter), intent(in) :: filter
    real(c_double), intent(in) :: budget, direction(:)
    real(c_double), intent(out) :: low, high
    real(c_double) :: c_low(1), c_high(1)
    status = c_filter_bound(filter%ptr, budget, length(direction), direction, c_low, c_high)
    if (status >= 0) low = c_low(1)
    if (status >= 0) high = c_high(1)
  end function

  integer function dkf_filter_ellipsoid(filter, budget, center, shape) result(status)
    type(dkf_filter), intent(in) :: filter
    real(c_double), intent(in) :: budget
    real(c_double), intent(out) :: center(:), shape(:, :)
    integer(c_int64_t) :: n
    status = DKF_OK
    call agree([length_of('center', center), rows_of('shape', shape), cols_of('shape', shape)], n, status)
    if (status < 0) return
    status = c_filter_ellipsoid(filter%ptr, budget, n, center, shape, packed)
  end function

  integer function dkf_filter_worst_error(filter, budget, squared_error) result(status)
    type(dkf_filter), intent(in) :: filter
    real(c_double), intent(in) :: budget
    real(c_double), intent(out) :: squared_error
    real(c_double) :: c_squared_error(1)
    status = c_filter_worst_error(filter%ptr, budget, c_squared_error)
    if (status >= 0) squared_error = c_squared_error(1)
  end function

end module
