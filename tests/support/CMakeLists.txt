# What the GoogleTest programs share. It knows only the C interface.
add_library(test_support_objects STATIC api.cpp boundary.cpp compare.cpp
  dense.cpp disguise.cpp expect.cpp generator.cpp gradient.cpp
  oracle.cpp problem.cpp real_judge.cpp real_models.cpp simulate.cpp
  stack.cpp systems.cpp wide_prior.cpp written.cpp)
set_source_files_properties(written.cpp PROPERTIES
  COMPILE_DEFINITIONS DKF_REGRESSIONS="${PROJECT_SOURCE_DIR}/tests/regressions")
target_include_directories(test_support_objects PRIVATE .. ${PROJECT_SOURCE_DIR}/include)
target_compile_features(test_support_objects PRIVATE cxx_std_20)
target_link_libraries(test_support_objects PRIVATE GTest::gtest)
