subroutine print_version()
  use dkf
  implicit none
  print '(2a)', 'Through an exported library: libdkf ', dkf_version()
end subroutine
