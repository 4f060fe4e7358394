dkf_add_suite(analysis analysis_test.cpp)
