target_sources(dkf_objects PRIVATE
  linalg/address_space.cpp
  linalg/blas.cpp
  linalg/covariance.cpp
  linalg/dense.cpp
  linalg/elimination.cpp
  linalg/error.cpp
  linalg/householder.cpp
  linalg/loops.cpp
  linalg/matrix.cpp
  linalg/pivoting.cpp
  linalg/qr.cpp
  linalg/spectral.cpp
  linalg/tracked.cpp
  linalg/workspace.cpp

  kernels/blocked.cpp
  kernels/compensated.cpp
  kernels/kernels.cpp
  kernels/plain.cpp
  kernels/simd.cpp

  model/belief.cpp
  model/dust.cpp
  model/equations.cpp
  model/hidden.cpp
  model/invariance.cpp
  model/model.cpp
  model/plan.cpp
  model/reduction.cpp
  model/resolution.cpp
  model/system.cpp
  model/unknown.cpp

  filter/batch.cpp
  filter/checkpoint.cpp
  filter/drift.cpp
  filter/estimate.cpp
  filter/exact.cpp
  filter/filter.cpp
  filter/gain.cpp
  filter/general_step.cpp
  filter/hinfinity.cpp
  filter/history.cpp
  filter/information.cpp
  filter/least_gamma.cpp
  filter/minimax.cpp
  filter/opening.cpp
  filter/prediction.cpp
  filter/series.cpp
  filter/steady.cpp
  filter/stepper.cpp
  filter/stored_history.cpp
  filter/stretch.cpp
  filter/tuned_step.cpp
  filter/weak.cpp
  filter/weak_policy.cpp
  filter/weak_step.cpp

  smoother/checks.cpp
  smoother/constant.cpp
  smoother/draws.cpp
  smoother/factor.cpp
  smoother/gradient.cpp
  smoother/latents.cpp
  smoother/multipliers.cpp
  smoother/refinement.cpp
  smoother/residuals.cpp
  smoother/responses.cpp
  smoother/sensitivity.cpp
  smoother/settling.cpp
  smoother/share.cpp
  smoother/smoother.cpp
  smoother/trajectory.cpp

  boundary/backward.cpp
  boundary/chain.cpp
  boundary/innovations.cpp
  boundary/problem.cpp
  boundary/rotations.cpp
  boundary/solver.cpp
  boundary/sweep.cpp

  algebra/division.cpp
  algebra/expressions.cpp
  algebra/extended.cpp
  algebra/stein.cpp

  analysis/balance.cpp
  analysis/basis.cpp
  analysis/decomposition.cpp
  analysis/describe.cpp
  analysis/hidden_modes.cpp
  analysis/noiseless.cpp
  analysis/properties.cpp
  analysis/rounding.cpp
  analysis/staircase.cpp
  analysis/time_invariant.cpp
  analysis/triangular_pencil.cpp
  analysis/units.cpp

  riccati/deflation.cpp
  riccati/doubling.cpp
  riccati/newton.cpp
  riccati/problems.cpp
  riccati/qz.cpp
  riccati/reduced.cpp
  riccati/refusals.cpp
  riccati/semidefinite.cpp
  riccati/solve.cpp
  riccati/stages.cpp

  stationary/gradient.cpp
  stationary/start.cpp

  control/conditions.cpp
  control/finite.cpp
  control/infinite.cpp
  control/law.cpp

  sampling/continuous.cpp
  sampling/flow.cpp
  sampling/split.cpp
  sampling/units.cpp
)
