! Two-point boundary-value problems. boundary.h is the reference.
module dkf_boundary_module
  use dkf_arguments_module
  implicit none

  interface dkf_boundary_count
    module procedure dkf_boundary_count_int32, dkf_boundary_count_int64
  end interface

contains

  integer function dkf_boundary_create(model, boundary) result(status)
    type(dkf_model), intent(in) :: model
    type(dkf_boundary), intent(out) :: boundary
    status = c_boundary_create(model%ptr, boundary%ptr)
  end function

  integer function dkf_boundary_create_from_filter(filter, boundary) result(status)
    type(dkf_filter), intent(in) :: filter
    type(dkf_boundary), intent(out) :: boundary
    status = c_boundary_create_from_filter(filter%ptr, boundary%ptr)
  end function

  subroutine dkf_boundary_destroy(boundary)
    type(dkf_boundary), intent(inout) :: boundary
    call c_boundary_destroy(boundary%ptr)
    boundary%ptr = c_null_ptr
  end subroutine

  integer function dkf_boundary_reset(boundary, x0, P0) result(status)
    type(dkf_boundary), intent(inout) :: boundary
    real(c_double), intent(in), optional :: x0(:), P0(:, :)
    integer(c_int64_t) :: n
    status = DKF_OK
    call agree([length_of('x0', x0), rows_of('P0', P0), cols_of('P0', P0)], n, status)
    if (status < 0) return
    status = c_boundary_reset(boundary%ptr, n, x0, P0, packed)
  end function

  integer function dkf_boundary_set_model(boundary, model) result(status)
    type(dkf_boundary), intent(inout) :: boundary
    type(dkf_model), intent(in) :: model
    status = c_boundary_set_model(boundary%ptr, model%ptr)
  end function

  integer function dkf_boundary_step(boundary, y, u) result(status)
    type(dkf_boundary), intent(inout) :: boundary
    real(c_double), intent(in) :: y(:)
    real(c_double), intent(in), optional :: u(:)
    status = c_boundary_step(boundary%ptr, length(y), y, length(u), u)
  end function

  integer function dkf_boundary_observe(boundary, y, u) result(status)
    type(dkf_boundary), intent(inout) :: boundary
    real(c_double), intent(in) :: y(:)
    real(c_double), intent(in), optional :: u(:)
    status = c_boundary_observe(boundary%ptr, length(y), y, length(u), u)
  end function

  integer function dkf_boundary_run(boundary, y, u) result(status)
    type(dkf_boundary), intent(inout) :: boundary
    real(c_double), intent(in) :: y(:, :)
    real(c_double), intent(in), optional :: u(:, :)
    integer(c_int64_t) :: steps
    status = DKF_OK
    call agree([cols_of('y', y), cols_of('u', u)], steps, status)
    if (status < 0) return
    status = c_boundary_run(boundary%ptr, steps, rows(y), y, rows(u), u)
  end function

  integer function dkf_boundary_set_condition(boundary, first, last, value, covariance) result(status)
    type(dkf_boundary), intent(inout) :: boundary
    real(c_double), intent(in) :: first(:, :), last(:, :), value(:)
    real(c_double), intent(in), optional :: covariance(:, :)
    integer(c_int64_t) :: c_rows
    status = DKF_OK
    call agree([rows_of('first', first), rows_of('last', last), length_of('value', value), &
        rows_of('covariance', covariance), cols_of('covariance', covariance)], c_rows, status)
    if (status < 0) return
    status = c_boundary_set_condition(boundary%ptr, column_major, c_rows, cols(first), first, packed, &
        cols(last), last, packed, value, covariance, packed)
  end function

  integer function dkf_boundary_count_int32(boundary, which, count) result(status)
    type(dkf_boundary), intent(in) :: boundary
    integer, intent(in) :: which
    integer(c_int32_t), intent(out) :: count
    integer(c_int64_t) :: c_count
    status = c_boundary_count(boundary%ptr, int(which, c_int32_t), c_count)
    call narrow(c_count, count, status)
  end function

  integer function dkf_boundary_count_int64(boundary, which, count) result(status)
    type(dkf_boundary), intent(in) :: boundary
    integer, intent(in) :: which
    integer(c_int64_t), intent(out) :: count
    status = c_boundary_count(boundary%ptr, int(which, c_int32_t), count)
  end function

  integer function dkf_boundary_smooth(boundary, trajectory, contents) result(status)
    type(dkf_boundary), intent(in) :: boundary
    integer, intent(in), optional :: contents
    type(dkf_trajectory), intent(out) :: trajectory
    status = c_boundary_smooth(boundary%ptr, choice(contents, DKF_SMOOTH_COVARIANCES), trajectory%ptr)
  end function

  integer function dkf_boundary_solve(boundary, trajectory) result(status)
    type(dkf_boundary), intent(in) :: boundary
    type(dkf_trajectory), intent(out) :: trajectory
    status = c_boundary_solve(boundary%ptr, trajectory%ptr)
  end function

  integer function dkf_boundary_defects(boundary, free_dimensions, redundant_equations) result(status)
    type(dkf_boundary), intent(in) :: boundary
    integer, intent(out) :: free_dimensions, redundant_equations
    integer(c_int64_t) :: c_free_dimensions, c_redundant_equations
    status = c_boundary_defects(boundary%ptr, c_free_dimensions, c_redundant_equations)
    call narrow(c_free_dimensions, free_dimensions, status)
    call narrow(c_redundant_equations, redundant_equations, status)
  end function

end module
