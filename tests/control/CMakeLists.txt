dkf_add_suite(control control_test.cpp)
