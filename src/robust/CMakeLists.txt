target_sources(dkf_objects PRIVATE
  least_gamma.cpp
  minimax.cpp
)
