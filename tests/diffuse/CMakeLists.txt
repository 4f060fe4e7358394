dkf_add_suite(diffuse decision_test.cpp)
