dkf_add_suite(step route_test.cpp)
