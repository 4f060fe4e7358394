! Algebraic Riccati equations. riccati.h is the reference.
module dkf_riccati_module
  use dkf_arguments_module
  implicit none

contains

  integer function dkf_are_create(solution) result(status)
    type(dkf_are), intent(out) :: solution
    status = c_are_create(solution%ptr)
  end function

  subroutine dkf_are_destroy(solution)
    type(dkf_are), intent(inout) :: solution
    call c_are_destroy(solution%ptr)
    solution%ptr = c_null_ptr
  end subroutine

  integer function dkf_are_set_method(solution, method) result(status)
    type(dkf_are), intent(inout) :: solution
    integer, intent(in) :: method
    status = c_are_set_method(solution%ptr, int(method, c_int32_t))
  end function

  integer function dkf_are_set_equation(solution, equation) result(status)
    type(dkf_are), intent(inout) :: solution
    integer, intent(in) :: equation
    status = c_are_set_equation(solution%ptr, int(equation, c_int32_t))
  end function

  integer function dkf_are_compute(solution, model) result(status)
    type(dkf_are), intent(inout) :: solution
    type(dkf_model), intent(in) :: model
    status = c_are_compute(solution%ptr, model%ptr)
  end function

  integer function dkf_are_solve(model, solution, method) result(status)
    type(dkf_model), intent(in) :: model
    integer, intent(in), optional :: method
    type(dkf_are), intent(out) :: solution
    status = c_are_solve(model%ptr, choice(method, DKF_ARE_AUTO), solution%ptr)
  end function

  integer function dkf_are_solve_classical(model, solution, method) result(status)
    type(dkf_model), intent(in) :: model
    integer, intent(in), optional :: method
    type(dkf_are), intent(out) :: solution
    status = c_are_solve_classical(model%ptr, choice(method, DKF_ARE_AUTO), solution%ptr)
  end function

  integer function dkf_are_count(solution, which, count) result(status)
    type(dkf_are), intent(in) :: solution
    integer, intent(in) :: which
    integer, intent(out) :: count
    integer(c_int64_t) :: c_count
    status = c_are_count(solution%ptr, int(which, c_int32_t), c_count)
    call narrow(c_count, count, status)
  end function

  integer function dkf_are_covariance(solution, P) result(status)
    type(dkf_are), intent(in) :: solution
    real(c_double), intent(out) :: P(:, :)
    integer(c_int64_t) :: n
    status = DKF_OK
    call agree([rows_of('P', P), cols_of('P', P)], n, status)
    if (status < 0) return
    status = c_are_covariance(solution%ptr, n, P, packed)
  end function

  integer function dkf_are_transition(solution, transition) result(status)
    type(dkf_are), intent(in) :: solution
    real(c_double), intent(out) :: transition(:, :)
    integer(c_int64_t) :: n
    status = DKF_OK
    call agree([rows_of('transition', transition), cols_of('transition', transition)], n, status)
    if (status < 0) return
    status = c_are_transition(solution%ptr, column_major, n, transition, packed)
  end function

  integer function dkf_are_gain(solution, gain) result(status)
    type(dkf_are), intent(in) :: solution
    real(c_double), intent(out) :: gain(:, :)
    status = c_are_gain(solution%ptr, column_major, rows(gain), cols(gain), gain, packed)
  end function

  integer function dkf_are_input_gain(solution, input_gain) result(status)
    type(dkf_are), intent(in) :: solution
    real(c_double), intent(out) :: input_gain(:, :)
    status = c_are_input_gain(solution%ptr, column_major, rows(input_gain), cols(input_gain), input_gain, &
        packed)
  end function

  integer function dkf_are_feedback(solution, feedback) result(status)
    type(dkf_are), intent(in) :: solution
    real(c_double), intent(out) :: feedback(:, :)
    status = c_are_feedback(solution%ptr, column_major, rows(feedback), cols(feedback), feedback, packed)
  end function

  integer function dkf_are_unknown(solution, N) result(status)
    type(dkf_are), intent(in) :: solution
    real(c_double), intent(out) :: N(:, :)
    status = c_are_unknown(solution%ptr, column_major, rows(N), cols(N), N, packed)
  end function

  integer function dkf_are_poles(solution, real_parts, imag_parts) result(status)
    type(dkf_are), intent(in) :: solution
    real(c_double), intent(out) :: real_parts(:), imag_parts(:)
    integer(c_int64_t) :: n
    status = DKF_OK
    call agree([length_of('real_parts', real_parts), length_of('imag_parts', imag_parts)], n, status)
    if (status < 0) return
    status = c_are_poles(solution%ptr, n, real_parts, imag_parts)
  end function

  integer function dkf_are_notices(solution, notices) result(status)
    type(dkf_are), intent(in) :: solution
    integer, intent(out) :: notices
    integer(c_int32_t) :: c_notices
    status = c_are_notices(solution%ptr, c_notices)
    if (status >= 0) notices = c_notices
  end function

  integer function dkf_are_method(solution, method) result(status)
    type(dkf_are), intent(in) :: solution
    integer, intent(out) :: method
    integer(c_int32_t) :: c_method
    status = c_are_method(solution%ptr, c_method)
    if (status >= 0) method = c_method
  end function

  integer function dkf_are_residual(solution, residual) result(status)
    type(dkf_are), intent(in) :: solution
    real(c_double), intent(out) :: residual
    real(c_double) :: c_residual(1)
    status = c_are_residual(solution%ptr, c_residual)
    if (status >= 0) residual = c_residual(1)
  end function

  integer function dkf_are_error(solution, error) result(status)
    type(dkf_are), intent(in) :: solution
    real(c_double), intent(out) :: error
    real(c_double) :: c_error(1)
    status = c_are_error(solution%ptr, c_error)
    if (status >= 0) error = c_error(1)
  end function

  integer function dkf_filter_reset_steady(filter, solution, x0) result(status)
    type(dkf_filter), intent(inout) :: filter
    type(dkf_are), intent(in) :: solution
    real(c_double), intent(in) :: x0(:)
    status = c_filter_reset_steady(filter%ptr, solution%ptr, length(x0), x0)
  end function

  integer function dkf_two_point_forward(model, psi, transition) result(status)
    type(dkf_model), intent(in) :: model
    real(c_double), intent(out) :: psi(:, :), transition(:, :)
    integer(c_int64_t) :: l
    status = DKF_OK
    call agree([rows_of('psi', psi), cols_of('psi', psi), rows_of('transition', transition), &
        cols_of('transition', transition)], l, status)
    if (status < 0) return
    status = c_two_point_forward(model%ptr, column_major, l, psi, packed, transition, packed)
  end function

  integer function dkf_two_point_backward(model, theta, transition) result(status)
    type(dkf_model), intent(in) :: model
    real(c_double), intent(out) :: theta(:, :), transition(:, :)
    integer(c_int64_t) :: n
    status = DKF_OK
    call agree([rows_of('theta', theta), cols_of('theta', theta), rows_of('transition', transition), &
        cols_of('transition', transition)], n, status)
    if (status < 0) return
    status = c_two_point_backward(model%ptr, column_major, n, theta, packed, transition, packed)
  end function

end module
