dkf_add_suite(boundary handle_test.cpp intervals_test.cpp oracle_test.cpp real_models_test.cpp)
