dkf_add_suite(stationary gradient_test.cpp start_test.cpp)
target_include_directories(stationary_test PRIVATE ${PROJECT_SOURCE_DIR}/capi)
