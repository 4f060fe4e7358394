target_sources(dkf_objects PRIVATE
  adjoint.cpp
  checks.cpp
  draws.cpp
  factor.cpp
  latents.cpp
  multipliers.cpp
  refinement.cpp
  residuals.cpp
  responses.cpp
  settling.cpp
  smoother.cpp
  trajectory.cpp
)
