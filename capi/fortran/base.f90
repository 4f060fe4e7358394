! The library's texts. base.h is the reference.
module dkf_base_module
  use dkf_headers_module
  implicit none
  private :: c_strlen

  interface
    pure function c_strlen(text) bind(c, name='strlen') result(length)
      import
      type(c_ptr), value :: text
      integer(c_size_t) :: length
    end function
  end interface

contains

  ! The results below state their lengths, because gfortran keeps a deferred one in a static variable, which
  ! threads would share.
  pure integer function text_length(text)
    type(c_ptr), intent(in) :: text
    text_length = 0
    if (c_associated(text)) text_length = int(c_strlen(text))
  end function

  subroutine copy_text(source, text)
    type(c_ptr), intent(in) :: source
    character(*), intent(out) :: text
    character(kind=c_char), pointer :: characters(:)
    integer :: i
    if (len(text) == 0) return
    call c_f_pointer(source, characters, [len(text)])
    do i = 1, len(text)
      text(i:i) = characters(i)
    end do
  end subroutine

  function dkf_version() result(text)
    character(text_length(c_version())) :: text
    call copy_text(c_version(), text)
  end function

  function dkf_last_error() result(text)
    character(text_length(c_last_error())) :: text
    call copy_text(c_last_error(), text)
  end function

  integer function dkf_set_last_error(message) result(status)
    character(*), intent(in) :: message
    status = c_set_last_error(trim(message) // c_null_char)
  end function

  ! As in C the first index is 0. Past the last the name is empty.
  function dkf_kernel(index) result(text)
    integer, intent(in) :: index
    character(text_length(c_kernel(int(index, c_int32_t)))) :: text
    call copy_text(c_kernel(int(index, c_int32_t)), text)
  end function

end module
