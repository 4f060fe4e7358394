target_sources(dkf_objects PRIVATE
  backward.cpp
  chain.cpp
  innovations.cpp
  problem.cpp
  rotations.cpp
  solver.cpp
  sweep.cpp
)
