! Nonlinear models. nonlinear.h is the reference. A callback is a bind(C) function with one of the abstract
! interfaces. With `jacobians` true it stores them by columns, as Fortran does, where c_associated says so.
module dkf_nonlinear_module
  use dkf_arguments_module
  implicit none
  private :: layout_of

contains

  pure integer(c_int32_t) function layout_of(jacobians)
    logical, intent(in), optional :: jacobians
    layout_of = int(merge(DKF_COL_MAJOR, DKF_DIFFERENCES, flag(jacobians) == 1), c_int32_t)
  end function

  integer function dkf_nonlinear_model_create(n, model) result(status)
    integer, intent(in) :: n
    type(dkf_nonlinear_model), intent(out) :: model
    status = c_nonlinear_model_create(int(n, c_int64_t), model%ptr)
  end function

  subroutine dkf_nonlinear_model_destroy(model)
    type(dkf_nonlinear_model), intent(inout) :: model
    call c_nonlinear_model_destroy(model%ptr)
    model%ptr = c_null_ptr
  end subroutine

  integer function dkf_nonlinear_model_set_transition(model, transition, jacobians, user) result(status)
    type(dkf_nonlinear_model), intent(inout) :: model
    procedure(dkf_transition_function) :: transition
    logical, intent(in), optional :: jacobians
    type(c_ptr), intent(in), optional :: user
    status = c_nonlinear_model_set_transition(model%ptr, c_funloc(transition), pointer_or_null(user), &
        layout_of(jacobians))
  end function

  integer function dkf_nonlinear_model_set_equations(model, l, equations, jacobians, user) result(status)
    type(dkf_nonlinear_model), intent(inout) :: model
    integer, intent(in) :: l
    procedure(dkf_equations_function) :: equations
    logical, intent(in), optional :: jacobians
    type(c_ptr), intent(in), optional :: user
    status = c_nonlinear_model_set_equations(model%ptr, int(l, c_int64_t), c_funloc(equations), &
        pointer_or_null(user), layout_of(jacobians))
  end function

  integer function dkf_nonlinear_model_set_sensor(model, p, sensor, jacobians, user) result(status)
    type(dkf_nonlinear_model), intent(inout) :: model
    integer, intent(in) :: p
    procedure(dkf_sensor_function) :: sensor
    logical, intent(in), optional :: jacobians
    type(c_ptr), intent(in), optional :: user
    status = c_nonlinear_model_set_sensor(model%ptr, int(p, c_int64_t), c_funloc(sensor), &
        pointer_or_null(user), layout_of(jacobians))
  end function

  ! The layout is DKF_ROW_MAJOR, for compressed rows, unless it is given.
  integer function dkf_nonlinear_model_set_pattern(model, which, rows, n, starts, indices, layout) result(status)
    type(dkf_nonlinear_model), intent(inout) :: model
    integer, intent(in) :: which, rows, n, starts(:), indices(:)
    integer, intent(in), optional :: layout
    integer(c_int64_t) :: entries
    status = DKF_OK
    call agree_compressed(merge(n, rows, choice(layout, DKF_ROW_MAJOR) == DKF_COL_MAJOR), starts, indices, &
        entries, status)
    if (status < 0) return
    status = c_nonlinear_model_set_pattern(model%ptr, int(which, c_int32_t), choice(layout, DKF_ROW_MAJOR), &
        int(rows, c_int64_t), int(n, c_int64_t), int(starts, c_int64_t), entries, int(indices, c_int64_t))
  end function

  integer function dkf_nonlinear_model_set_noise(model, which, covariance) result(status)
    type(dkf_nonlinear_model), intent(inout) :: model
    integer, intent(in) :: which
    real(c_double), intent(in) :: covariance(:, :)
    integer(c_int64_t) :: order
    status = DKF_OK
    call agree([rows_of('covariance', covariance), cols_of('covariance', covariance)], order, status)
    if (status < 0) return
    status = c_nonlinear_model_set_noise(model%ptr, int(which, c_int32_t), order, covariance, packed)
  end function

  integer function dkf_nonlinear_model_set_sparse_noise(model, which, starts, indices, values) result(status)
    type(dkf_nonlinear_model), intent(inout) :: model
    integer, intent(in) :: which, starts(:), indices(:)
    real(c_double), intent(in) :: values(:)
    integer(c_int64_t) :: entries
    status = DKF_OK
    call agree_compressed(max(size(starts) - 1, 0), starts, indices, entries, status, values)
    if (status < 0) return
    status = c_nonlinear_model_set_sparse_noise(model%ptr, int(which, c_int32_t), &
        size(starts, kind=c_int64_t) - 1, int(starts, c_int64_t), entries, int(indices, c_int64_t), values)
  end function

  integer function dkf_nonlinear_model_check(model, time, x, y, before, u) result(status)
    type(dkf_nonlinear_model), intent(in) :: model
    integer, intent(in) :: time
    real(c_double), intent(in) :: x(:), y(:)
    real(c_double), intent(in), optional :: before(:), u(:)
    integer(c_int64_t) :: n
    status = DKF_OK
    call agree([length_of('x', x), length_of('before', before)], n, status)
    if (status < 0) return
    status = c_nonlinear_model_check(model%ptr, int(time, c_int64_t), n, x, before, length(y), y, length(u), u)
  end function

end module
