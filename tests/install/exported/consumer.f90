program consumer
  implicit none
  external :: print_version
  call print_version()
end program
