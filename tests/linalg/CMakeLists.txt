dkf_add_suite(linalg linalg_test.cpp platform_test.cpp)
