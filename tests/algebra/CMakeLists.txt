dkf_add_suite(algebra algebra_test.cpp)
