dkf_add_suite(capi allocation_test.cpp arguments.cpp arguments_test.cpp arithmetic_test.cpp estimation.cpp
  estimator_calls.cpp estimator_test.cpp filter_calls.cpp
  gradient_calls.cpp heap.cpp limits_test.cpp long_runs_test.cpp loop_calls.cpp sampling_calls.cpp smoother_calls.cpp
  solver_calls.cpp threads_test.cpp world.cpp)
target_compile_definitions(capi_test PRIVATE DKF_VERSION_SCRIPT="${PROJECT_SOURCE_DIR}/cmake/dkf.map")
