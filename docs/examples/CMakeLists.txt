# Each example checks its own results, and so is also a test.
set(examples
  analysis.c circuit.c classical.c control.c filter.c first.c gdp.c h_infinity.c minimax.c navigation.c nile.c
  periodic.c riccati.c tank.c unknown_inputs.c
  first.f90
  first.py mechanism.py moving.py nile.py peers.py recipes.py trapezoid.py)

foreach(source IN LISTS examples)
  cmake_path(GET source STEM name)
  if(source MATCHES "\\.py$")
    if(DKF_BUILD_TESTS)
      dkf_add_python_test(example_${name}_python ${CMAKE_CURRENT_SOURCE_DIR}/${source})
    endif()
    continue()
  elseif(source MATCHES "\\.c$")
    set(target example_${name})
    add_executable(${target} ${source})
    target_link_libraries(${target} PRIVATE dkf::dkf m)
    target_compile_options(${target} PRIVATE -pedantic -Wall -Wextra)
    set_target_properties(${target} PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
  elseif(TARGET dkf::fortran)
    set(target example_${name}_fortran)
    add_executable(${target} ${source})
    target_link_libraries(${target} PRIVATE dkf::fortran)
  else()
    continue()
  endif()
  if(DKF_BUILD_TESTS)
    dkf_add_test(${target} ${target})
  endif()
endforeach()
