target_sources(dkf_objects PRIVATE
  balance.cpp
  basis.cpp
  decomposition.cpp
  describe.cpp
  hidden_modes.cpp
  noiseless.cpp
  properties.cpp
  rounding.cpp
  staircase.cpp
  time_invariant.cpp
  triangular_pencil.cpp
  units.cpp
)
