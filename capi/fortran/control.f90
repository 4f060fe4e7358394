! Linear-quadratic control. control.h is the reference.
module dkf_control_module
  use dkf_arguments_module
  implicit none

  ! With equal stages the arrays may be x(n, steps) and u(m, steps), and `steps` is left out.
  interface dkf_lq_trajectory
    module procedure dkf_lq_trajectory_flat, dkf_lq_trajectory_series
  end interface

contains

  integer function dkf_lq_solve(stage, horizon, law) result(status)
    type(dkf_model), intent(in) :: stage
    integer, intent(in) :: horizon
    type(dkf_lq), intent(out) :: law
    status = c_lq_solve(stage%ptr, int(horizon, c_int64_t), law%ptr)
  end function

  integer function dkf_lq_solve_stages(stages, law) result(status)
    type(dkf_model), intent(in) :: stages(:)
    type(dkf_lq), intent(out) :: law
    type(c_ptr) :: pointers(size(stages))
    pointers = stages%ptr
    status = c_lq_solve_stages(size(stages, kind=c_int64_t), pointers, law%ptr)
  end function

  subroutine dkf_lq_destroy(law)
    type(dkf_lq), intent(inout) :: law
    call c_lq_destroy(law%ptr)
    law%ptr = c_null_ptr
  end subroutine

  integer function dkf_lq_horizon(law, horizon) result(status)
    type(dkf_lq), intent(in) :: law
    integer, intent(out) :: horizon
    integer(c_int64_t) :: c_horizon
    status = c_lq_horizon(law%ptr, c_horizon)
    call narrow(c_horizon, horizon, status)
  end function

  integer function dkf_lq_sizes(law, stage, before, after, inputs) result(status)
    type(dkf_lq), intent(in) :: law
    integer, intent(in) :: stage
    integer, intent(out) :: before, after, inputs
    integer(c_int64_t) :: c_before, c_after, c_inputs
    status = c_lq_sizes(law%ptr, int(stage, c_int64_t), c_before, c_after, c_inputs)
    call narrow(c_before, before, status)
    call narrow(c_after, after, status)
    call narrow(c_inputs, inputs, status)
  end function

  integer function dkf_lq_transition(law, stage, transition) result(status)
    type(dkf_lq), intent(in) :: law
    integer, intent(in) :: stage
    real(c_double), intent(out) :: transition(:, :)
    status = c_lq_transition(law%ptr, int(stage, c_int64_t), column_major, rows(transition), &
        cols(transition), transition, packed)
  end function

  integer function dkf_lq_feedback(law, stage, feedback) result(status)
    type(dkf_lq), intent(in) :: law
    integer, intent(in) :: stage
    real(c_double), intent(out) :: feedback(:, :)
    status = c_lq_feedback(law%ptr, int(stage, c_int64_t), column_major, rows(feedback), cols(feedback), &
        feedback, packed)
  end function

  integer function dkf_lq_trajectory_flat(law, x0, steps, x, u) result(status)
    type(dkf_lq), intent(in) :: law
    real(c_double), intent(in) :: x0(:)
    integer, intent(in) :: steps
    real(c_double), intent(out) :: x(:), u(:)
    status = c_lq_trajectory(law%ptr, length(x0), x0, int(steps, c_int64_t), length(x), x, length(u), u)
  end function

  integer function dkf_lq_trajectory_series(law, x0, x, u) result(status)
    type(dkf_lq), intent(in) :: law
    real(c_double), intent(in) :: x0(:)
    real(c_double), intent(out) :: x(:, :), u(:, :)
    integer(c_int64_t) :: steps
    status = DKF_OK
    call agree([cols_of('x', x), cols_of('u', u)], steps, status)
    if (status < 0) return
    status = c_lq_trajectory(law%ptr, length(x0), x0, steps, size(x, kind=c_int64_t), x, size(u, &
        kind=c_int64_t), u)
  end function

  integer function dkf_lq_cost(law, x0, cost) result(status)
    type(dkf_lq), intent(in) :: law
    real(c_double), intent(in) :: x0(:)
    real(c_double), intent(out) :: cost
    real(c_double) :: c_cost(1)
    status = c_lq_cost(law%ptr, length(x0), x0, c_cost)
    if (status >= 0) cost = c_cost(1)
  end function

  integer function dkf_lq_cost_matrix(law, X) result(status)
    type(dkf_lq), intent(in) :: law
    real(c_double), intent(out) :: X(:, :)
    integer(c_int64_t) :: n0
    status = DKF_OK
    call agree([rows_of('X', X), cols_of('X', X)], n0, status)
    if (status < 0) return
    status = c_lq_cost_matrix(law%ptr, n0, X, packed)
  end function

end module
