target_sources(dkf_objects PRIVATE
  analysis.cpp
  arguments.cpp
  barrier.cpp
  boundary.cpp
  capacity.cpp
  control.cpp
  filter.cpp
  filter_queries.cpp
  library.cpp
  model.cpp
  riccati.cpp
  robust.cpp
  sampling.cpp
  smoother.cpp
  trajectory.cpp
)
