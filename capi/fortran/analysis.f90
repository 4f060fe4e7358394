! The structure of a model. analysis.h is the reference.
module dkf_analysis_module
  use dkf_arguments_module
  implicit none

contains

  integer function dkf_analyze(model, analysis) result(status)
    type(dkf_model), intent(in) :: model
    type(dkf_analysis), intent(out) :: analysis
    status = c_analyze(model%ptr, analysis%ptr)
  end function

  subroutine dkf_analysis_destroy(analysis)
    type(dkf_analysis), intent(inout) :: analysis
    call c_analysis_destroy(analysis%ptr)
    analysis%ptr = c_null_ptr
  end subroutine

  integer function dkf_analysis_holds(analysis, property, holds) result(status)
    type(dkf_analysis), intent(in) :: analysis
    integer, intent(in) :: property
    logical, intent(out) :: holds
    integer(c_int32_t) :: c_holds
    status = c_analysis_holds(analysis%ptr, int(property, c_int32_t), c_holds)
    if (status >= 0) holds = c_holds /= 0
  end function

  integer function dkf_analysis_mode_count(analysis, property, count) result(status)
    type(dkf_analysis), intent(in) :: analysis
    integer, intent(in) :: property
    integer, intent(out) :: count
    integer(c_int64_t) :: c_count
    status = c_analysis_mode_count(analysis%ptr, int(property, c_int32_t), c_count)
    call narrow(c_count, count, status)
  end function

  integer function dkf_analysis_modes(analysis, property, real_parts, imag_parts) result(status)
    type(dkf_analysis), intent(in) :: analysis
    integer, intent(in) :: property
    real(c_double), intent(out) :: real_parts(:), imag_parts(:)
    integer(c_int64_t) :: count
    status = DKF_OK
    call agree([length_of('real_parts', real_parts), length_of('imag_parts', imag_parts)], count, status)
    if (status < 0) return
    status = c_analysis_modes(analysis%ptr, int(property, c_int32_t), count, real_parts, imag_parts)
  end function

  integer function dkf_analysis_index(analysis, index) result(status)
    type(dkf_analysis), intent(in) :: analysis
    integer, intent(out) :: index
    integer(c_int64_t) :: c_index
    status = c_analysis_index(analysis%ptr, c_index)
    call narrow(c_index, index, status)
  end function

  integer function dkf_observer(model, transition, gain, input_gain) result(status)
    type(dkf_model), intent(in) :: model
    real(c_double), intent(out) :: transition(:, :), gain(:, :)
    real(c_double), intent(out), optional :: input_gain(:, :)
    integer(c_int64_t) :: n
    status = DKF_OK
    call agree([rows_of('transition', transition), cols_of('transition', transition), rows_of('gain', gain), &
        rows_of('input_gain', input_gain)], n, status)
    if (status < 0) return
    status = c_observer(model%ptr, column_major, n, cols(gain), cols(input_gain), transition, packed, gain, &
        packed, input_gain, packed)
  end function

end module
