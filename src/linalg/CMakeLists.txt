target_sources(dkf_objects PRIVATE
  address_space.cpp
  blas.cpp
  covariance.cpp
  dense.cpp
  elimination.cpp
  error.cpp
  householder.cpp
  loops.cpp
  matrix.cpp
  pivoting.cpp
  qr.cpp
  real_schur.cpp
  spectral.cpp
  svd.cpp
  tracked.cpp
  workspace.cpp
)
