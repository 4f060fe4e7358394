! Sparse linear models. sparse.h is the reference.
module dkf_sparse_module
  use dkf_arguments_module
  implicit none

contains

  integer function dkf_sparse_model_create(model) result(status)
    type(dkf_sparse_model), intent(out) :: model
    status = c_sparse_model_create(model%ptr)
  end function

  ! The layout is DKF_ROW_MAJOR, for compressed rows, unless it is given.
  integer function dkf_sparse_model_set(model, which, rows, cols, starts, indices, values, layout) result(status)
    type(dkf_sparse_model), intent(inout) :: model
    integer, intent(in) :: which, rows, cols, starts(:), indices(:)
    real(c_double), intent(in) :: values(:)
    integer, intent(in), optional :: layout
    integer(c_int64_t) :: entries
    status = DKF_OK
    call agree_compressed(merge(cols, rows, choice(layout, DKF_ROW_MAJOR) == DKF_COL_MAJOR), starts, indices, &
        entries, status, values)
    if (status < 0) return
    status = c_sparse_model_set(model%ptr, int(which, c_int32_t), choice(layout, DKF_ROW_MAJOR), &
        int(rows, c_int64_t), int(cols, c_int64_t), int(starts, c_int64_t), entries, int(indices, c_int64_t), &
        values)
  end function

  integer function dkf_sparse_model_unset(model, which) result(status)
    type(dkf_sparse_model), intent(inout) :: model
    integer, intent(in) :: which
    status = c_sparse_model_unset(model%ptr, int(which, c_int32_t))
  end function

  subroutine dkf_sparse_model_destroy(model)
    type(dkf_sparse_model), intent(inout) :: model
    call c_sparse_model_destroy(model%ptr)
    model%ptr = c_null_ptr
  end subroutine

end module
