target_sources(dkf_objects PRIVATE
  deflation.cpp
  doubling.cpp
  newton.cpp
  problems.cpp
  qz.cpp
  reduced.cpp
  refusals.cpp
  semidefinite.cpp
  solve.cpp
  stages.cpp
)
