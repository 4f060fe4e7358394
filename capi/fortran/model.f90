! The matrices of one step. model.h is the reference.
module dkf_model_module
  use dkf_arguments_module
  implicit none

contains

  integer function dkf_model_create(model) result(status)
    type(dkf_model), intent(out) :: model
    status = c_model_create(model%ptr)
  end function

  integer function dkf_model_set(model, which, data) result(status)
    type(dkf_model), intent(inout) :: model
    integer, intent(in) :: which
    real(c_double), intent(in) :: data(:, :)
    status = c_model_set(model%ptr, int(which, c_int32_t), column_major, rows(data), cols(data), data, packed)
  end function

  integer function dkf_model_unset(model, which) result(status)
    type(dkf_model), intent(inout) :: model
    integer, intent(in) :: which
    status = c_model_unset(model%ptr, int(which, c_int32_t))
  end function

  subroutine dkf_model_destroy(model)
    type(dkf_model), intent(inout) :: model
    call c_model_destroy(model%ptr)
    model%ptr = c_null_ptr
  end subroutine

end module
