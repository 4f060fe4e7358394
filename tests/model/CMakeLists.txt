dkf_add_suite(model equations_test.cpp)
