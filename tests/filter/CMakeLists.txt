dkf_add_suite(filter checkpoint_test.cpp loop_test.cpp monte_carlo_test.cpp oracle_test.cpp probe_test.cpp
  published_test.cpp queries_test.cpp refusals_test.cpp series_test.cpp start_test.cpp steady_test.cpp)
