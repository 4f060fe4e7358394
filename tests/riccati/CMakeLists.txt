dkf_add_suite(riccati classical_test.cpp lapack_failure_test.cpp models.cpp random_test.cpp real_models_test.cpp
  reference.cpp steady_test.cpp)
