// The backward pass. It runs the links of the forward pass from the end, where nothing is left to know, to
// the start, and holds the distribution of the variables of one front given all stages:
//
//   [z; ε] = X [1; η] + [N; 0] δ,      η ~ N(0, I), δ unknown
//
// Covariances are products of factors, so no variance can come out negative.
#pragma once

#include "boundary/sweep.h"
#include "smoother/trajectory.h"

namespace dkf::boundary {

class BackSubstitution {
 public:
  BackSubstitution(Chain& chain, Trajectory& trajectory);

  // Goes from after stage k to before it, and stores what that completes of the trajectory.
  void retreat(Index k, StageLink& link, Workspace& work);
  // The most by which the means so far miss an exact equation, relative to the largest terms.
  [[nodiscard]] double mismatch() const { return mismatch_; }

 private:
  void store_estimate(const Stage& stage, ConstMatrixView X, Tracked N, Workspace& work);
  void store_noises(const Stage& stage, bool advances, ConstVector left);
  void check_exact_rows(const Stage& stage, ConstVector mean, ConstVector noise, Workspace& work);
  void keep(MatrixView X, Tracked N, Workspace& work);

  Chain& chain_;
  Trajectory& trajectory_;
  bool factors_;
  Index time_;
  Index readings_left_ = 0;  // of v at this time
  Matrix X_;
  TrackedMatrix N_;
  // For the cross covariance: the projected factor of the state at the time after, in the same η.
  Matrix later_;
  double largest_term_ = 1.0;  // at least the noise, to which the rows are scaled
  double mismatch_ = 0.0;
};

}  // namespace dkf::boundary
