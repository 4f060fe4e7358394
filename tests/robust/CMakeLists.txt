dkf_add_suite(robust hinfinity_test.cpp hsieh_test.cpp minimax_test.cpp unknown_inputs_test.cpp)
