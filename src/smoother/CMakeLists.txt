target_sources(dkf_objects PRIVATE
  adjoint.cpp
  checks.cpp
  constant.cpp
  draws.cpp
  factor.cpp
  gradient.cpp
  latents.cpp
  multipliers.cpp
  refinement.cpp
  residuals.cpp
  responses.cpp
  sensitivity.cpp
  settling.cpp
  share.cpp
  smoother.cpp
  trajectory.cpp
)
