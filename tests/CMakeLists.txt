find_package(GTest REQUIRED)
find_package(Threads REQUIRED)

# What the GoogleTest programs share. It knows only the C interface.
add_library(test_support_objects STATIC support/api.cpp support/boundary.cpp support/compare.cpp
  support/dense.cpp support/disguise.cpp support/expect.cpp support/generator.cpp support/gradient.cpp
  support/oracle.cpp support/problem.cpp support/real_judge.cpp support/real_models.cpp support/simulate.cpp
  support/stack.cpp support/systems.cpp support/wide_prior.cpp support/written.cpp)
set_source_files_properties(support/written.cpp PROPERTIES
  COMPILE_DEFINITIONS DKF_REGRESSIONS="${CMAKE_CURRENT_SOURCE_DIR}/regressions")
target_include_directories(test_support_objects PRIVATE . ../include)
target_compile_features(test_support_objects PRIVATE cxx_std_20)
target_link_libraries(test_support_objects PRIVATE GTest::gtest)

add_library(test_support INTERFACE)
target_include_directories(test_support INTERFACE .)
target_link_libraries(test_support INTERFACE
  dkf_objects $<TARGET_OBJECTS:dkf_objects> test_support_objects GTest::gtest_main Threads::Threads)

# One program, FOLDER_test, from files in that folder.
function(dkf_add_suite folder)
  list(TRANSFORM ARGN PREPEND ${folder}/ OUTPUT_VARIABLE sources)
  add_executable(${folder}_test ${sources})
  target_link_libraries(${folder}_test PRIVATE test_support)
  dkf_add_test(${folder} ${folder}_test)
  # Optimizing GoogleTest's assertions takes several times as long as running them.
  list(FILTER sources INCLUDE REGEX "_test\\.cpp$")
  set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU,Clang>:-Og>")
endfunction()

dkf_add_suite(algebra algebra_test.cpp)
dkf_add_suite(analysis analysis_test.cpp)
dkf_add_suite(boundary handle_test.cpp intervals_test.cpp oracle_test.cpp)
dkf_add_suite(capi allocation_test.cpp arguments.cpp arguments_test.cpp arithmetic_test.cpp
  filter_calls.cpp gradient_calls.cpp heap.cpp limits_test.cpp long_runs_test.cpp loop_calls.cpp
  sampling_calls.cpp smoother_calls.cpp
  solver_calls.cpp threads_test.cpp world.cpp)
dkf_add_suite(control control_test.cpp)
dkf_add_suite(filter checkpoint_test.cpp drift_test.cpp loop_test.cpp monte_carlo_test.cpp oracle_test.cpp
  published_test.cpp queries_test.cpp refusals_test.cpp series_test.cpp start_test.cpp steady_test.cpp)
dkf_add_suite(kernels kernels_test.cpp paths_test.cpp)
dkf_add_suite(linalg linalg_test.cpp)
dkf_add_suite(riccati classical_test.cpp lapack_failure_test.cpp models.cpp random_test.cpp
  real_models_test.cpp reference.cpp steady_test.cpp)
dkf_add_suite(robust hinfinity_test.cpp hsieh_test.cpp minimax_test.cpp unknown_inputs_test.cpp)
dkf_add_suite(smoother draws_test.cpp gradient_test.cpp history_test.cpp identities_test.cpp oracle_test.cpp
  residuals_test.cpp stretch_test.cpp)
dkf_add_suite(stationary gradient_test.cpp start_test.cpp)

target_include_directories(stationary_test PRIVATE ../capi)
target_compile_definitions(capi_test PRIVATE DKF_VERSION_SCRIPT="${PROJECT_SOURCE_DIR}/cmake/dkf.map")

# Many seeded problems against the dense solve: see docs/reliability.md.
add_executable(volume volume/volume.cpp)
target_link_libraries(volume PRIVATE test_support)

add_executable(bad_lapack_call runner/bad_lapack_call.cpp)
target_link_libraries(bad_lapack_call PRIVATE test_support)
dkf_add_test(a_bad_lapack_call_fails_its_test bad_lapack_call)
set_tests_properties(a_bad_lapack_call_fails_its_test PROPERTIES WILL_FAIL ON)

add_library(narrow MODULE EXCLUDE_FROM_ALL runner/narrow.cpp)
target_compile_features(narrow PRIVATE cxx_std_20)
target_link_libraries(narrow PRIVATE hwy::hwy)

if(DKF_SHARED)
  add_executable(reload dlopen/reload.c)
  target_link_libraries(reload PRIVATE ${CMAKE_DL_LIBS} m)
  add_dependencies(reload dkf)
  dkf_add_test(dlopen reload $<TARGET_FILE:dkf>)
endif()

if(TARGET dkf::fortran)
  if(CMAKE_Fortran_COMPILER_ID STREQUAL GNU)
    target_compile_options(dkf_fortran PRIVATE -std=f2008 -pedantic -Wall -Wextra)
  endif()
  add_library(fortran_checks STATIC fortran/checks.f90)
  target_link_libraries(fortran_checks PUBLIC dkf::fortran)
  foreach(source filtering.f90 published.f90 solving.f90)
    cmake_path(GET source STEM name)
    add_executable(fortran_${name} fortran/${source})
    target_link_libraries(fortran_${name} PRIVATE fortran_checks)
    dkf_add_test(fortran_${name} fortran_${name})
  endforeach()
endif()

dkf_add_python_test(python -m pytest -q --capture=sys -p no:cacheprovider tests/python)

# Only Clang builds this: see `./run fuzz`.
add_executable(fuzzer EXCLUDE_FROM_ALL fuzz/fuzzer.cpp)
target_link_libraries(fuzzer PRIVATE dkf_objects)
target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
