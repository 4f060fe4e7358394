dkf_add_suite(sparse least_squares_test.cpp whitening_test.cpp)
