! The gradient of the log-likelihood. gradient.h is the reference.
module dkf_gradient_module
  use dkf_arguments_module
  implicit none

contains

  integer function dkf_filter_gradient(filter, gradient, contents) result(status)
    type(dkf_filter), intent(in) :: filter
    type(dkf_gradient), intent(out) :: gradient
    integer, intent(in), optional :: contents
    status = c_filter_gradient(filter%ptr, choice(contents, DKF_GRADIENT_DYNAMICS), gradient%ptr)
  end function

  subroutine dkf_gradient_destroy(gradient)
    type(dkf_gradient), intent(inout) :: gradient
    call c_gradient_destroy(gradient%ptr)
    gradient%ptr = c_null_ptr
  end subroutine

  integer function dkf_gradient_counts(gradient, steps, n) result(status)
    type(dkf_gradient), intent(in) :: gradient
    integer, intent(out) :: steps, n
    integer(c_int64_t) :: c_steps, c_n
    status = c_gradient_counts(gradient%ptr, c_steps, c_n)
    call narrow(c_steps, steps, status)
    call narrow(c_n, n, status)
  end function

  integer function dkf_gradient_size(gradient, which, rows, cols) result(status)
    type(dkf_gradient), intent(in) :: gradient
    integer, intent(in) :: which
    integer, intent(out) :: rows, cols
    integer(c_int64_t) :: c_rows, c_cols
    status = c_gradient_size(gradient%ptr, int(which, c_int32_t), c_rows, c_cols)
    call narrow(c_rows, rows, status)
    call narrow(c_cols, cols, status)
  end function

  integer function dkf_gradient_get(gradient, which, data) result(status)
    type(dkf_gradient), intent(in) :: gradient
    integer, intent(in) :: which
    real(c_double), intent(out) :: data(:, :)
    status = c_gradient_get(gradient%ptr, int(which, c_int32_t), column_major, rows(data), cols(data), data, &
        packed)
  end function

  integer function dkf_gradient_prior(gradient, x0, P0) result(status)
    type(dkf_gradient), intent(in) :: gradient
    real(c_double), intent(out) :: x0(:), P0(:, :)
    integer(c_int64_t) :: n
    status = DKF_OK
    call agree([length_of('x0', x0), rows_of('P0', P0), cols_of('P0', P0)], n, status)
    if (status < 0) return
    status = c_gradient_prior(gradient%ptr, n, x0, P0, packed)
  end function

  integer function dkf_gradient_series_size(gradient, which, step, rows, cols) result(status)
    type(dkf_gradient), intent(in) :: gradient
    integer, intent(in) :: which, step
    integer, intent(out) :: rows, cols
    integer(c_int64_t) :: c_rows, c_cols
    status = c_gradient_series_size(gradient%ptr, int(which, c_int32_t), int(step, c_int64_t), c_rows, c_cols)
    call narrow(c_rows, rows, status)
    call narrow(c_cols, cols, status)
  end function

  integer function dkf_gradient_series(gradient, which, first, data) result(status)
    type(dkf_gradient), intent(in) :: gradient
    integer, intent(in) :: which, first
    real(c_double), intent(out) :: data(:, :, :)
    status = c_gradient_series(gradient%ptr, int(which, c_int32_t), int(first, c_int64_t), extent(data, 3), &
        column_major, extent(data, 1), extent(data, 2), data)
  end function

end module
