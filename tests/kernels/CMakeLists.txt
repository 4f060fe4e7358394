dkf_add_suite(kernels kernels_test.cpp paths_test.cpp)

# The two lowest folders and their tests without the rest of the library, for `./run newest quick`.
get_target_property(sources dkf_objects SOURCES)
list(FILTER sources INCLUDE REGEX "/src/(kernels|linalg)/[^/]*$")
add_executable(kernels_alone EXCLUDE_FROM_ALL kernels_test.cpp ../linalg/platform_test.cpp ${sources})
target_include_directories(kernels_alone PRIVATE .. ${PROJECT_SOURCE_DIR}/src)
target_compile_options(kernels_alone PRIVATE $<TARGET_PROPERTY:dkf_objects,COMPILE_OPTIONS>)
target_compile_features(kernels_alone PRIVATE cxx_std_20)
target_link_libraries(kernels_alone PRIVATE LAPACK::LAPACK hwy::hwy GTest::gtest_main)
set_target_properties(kernels_alone PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
