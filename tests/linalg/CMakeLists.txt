dkf_add_suite(linalg linalg_test.cpp)
