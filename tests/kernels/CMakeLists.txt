dkf_add_suite(kernels kernels_test.cpp paths_test.cpp)
