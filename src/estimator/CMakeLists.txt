target_sources(dkf_objects PRIVATE
  arrival.cpp
  cones.cpp
  estimator.cpp
  gauss_newton.cpp
  guess.cpp
  interior_point.cpp
  linear.cpp
  loss.cpp
  noise.cpp
  nonlinear.cpp
  queries.cpp
  rows.cpp
  stored.cpp
  subproblem.cpp
  system.cpp
  window.cpp
)
