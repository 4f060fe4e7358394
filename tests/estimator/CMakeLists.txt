# The estimator's mathematics is tested from Python, and its contract in C by tests/capi.
if(TARGET dkf::fortran)
  add_executable(fortran_estimating ../fortran/estimating.f90)
  target_link_libraries(fortran_estimating PRIVATE fortran_checks)
  target_include_directories(fortran_estimating PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/..)
  dkf_add_test(fortran_estimating fortran_estimating)
endif()
