// What is known about a state, and the data that it came from.
#pragma once

#include <memory>
#include <vector>

#include "linalg/workspace.h"
#include "model/model.h"

namespace dkf {

// Directions W δ of which little is known yet, kept as information: T δ + z is standard normal. Once the data
// have told enough they join L (de Jong 1991; filter/weak.h has the operations).
struct Weak {
  Matrix W;      // n x d. If d = 0, the other members mean nothing.
  Matrix error;  // n x d: a sample of the rounding in W, in units of one rounding
  // [T z]', of size d + 1 by r. T is upper trapezoidal with a positive diagonal, so the last d - r variables
  // are free.
  Matrix rows;
  Matrix row_terms;   // of T', zeros included
  Matrix origin;      // |origin δ| is the length that a free δ had at its start
  Matrix growth;      // 2 x d: how far each column of W has grown, and its information before it did
  Matrix resolution;  // n x 1: the finest of all models so far
  Index age = 0;      // steps since a column was added, or the size changed
  Index stalled = 0;  // steps since r last rose
  // Whether all readings of one model were there throughout, so that no direction can have vanished exactly.
  bool undisturbed = false;
  bool diffuse = false;  // whether some variable had no prior at all
  bool regular = false;  // whether the likelihood is a density: E is invertible, and there is no d

  [[nodiscard]] Index count() const { return W.cols(); }
  [[nodiscard]] Index rank() const { return count() == 0 ? 0 : rows.cols(); }
  [[nodiscard]] bool has_free() const { return rank() < count(); }
  void reserve(Index states, Index most);

  // As plain numbers, for histories and checkpoints: d, r, the rows of `origin`, age, stalled, undisturbed +
  // 2 diffuse, regular, and then the matrices by columns. There are none if d = 0.
  [[nodiscard]] Index packed_size() const;
  void pack(Vector target) const;
  // Refuses numbers that pack() cannot have written.
  void unpack(Index states, ConstVector source);
};

// What the log-likelihood gains if readings come to see the directions that only gaps have kept in N: x(1)
// has the flat density, so it counts how the steps since have shrunk them. If none ever does, they don't
// enter.
struct Deferred {
  double sum = 0.0;
  Index steps = 0;
};

// x = mean + L ε + W δ + N λ, with ε ~ N(0, I), δ as `weak` has it, and λ wholly unknown.
struct Belief {
  Matrix mean;  // n x 1
  Matrix L;     // n x n, of any rank
  Matrix N;     // n x h, of full column rank. The row of an estimable entry is exactly zero.
  // A factor of the rounding that has gathered in the mean and L, in units of one rounding: n x n for models
  // that can have redundant equations, and empty otherwise.
  Matrix rounding;
  Index unknown_inputs = 0;  // the last entries of the state, which are d
  bool triangular = false;   // whether L is lower triangular
  Weak weak{};
  Matrix drift{};       // n x 3 while L is singular, and empty otherwise: see filter/drift.h
  bool graded = false;  // whether the last step by squares failed its guard
  Deferred deferred{};

  [[nodiscard]] bool undetermined() const { return N.cols() > 0 || weak.has_free(); }
  // Whether a start with no prior is not over yet.
  [[nodiscard]] bool diffuse() const { return undetermined() || (weak.count() > 0 && weak.diffuse); }
  [[nodiscard]] Index states() const { return mean.rows(); }
  [[nodiscard]] Index x_count() const { return states() - unknown_inputs; }
  // Makes the estimate zero, and keeps its covariance.
  void clear_data() {
    fill(mean, 0.0);
    if (weak.rank() > 0) fill(weak.rows.view().row_range(weak.count(), 1), 0.0);
  }
  // Makes room for any belief with n states.
  void reserve(Index n);
};

// Nothing is known about x or d.
Belief no_prior(Index x_count, Index d_count);
// x has this mean and covariance, which is checked, and nothing is known about d.
Belief prior(ConstVector x0, ConstMatrixView P0, Index d_count, Workspace& work);

// One step or observe, as the user gave it. An observe whose model has no readings only adds the unknown
// inputs of its H to the state.
struct Event {
  bool advances = true;  // a step, not an observe
  std::shared_ptr<const Model> model;
  std::vector<double> data;  // y, with NaN where missing, and then u, with zeros if it was left out
};

}  // namespace dkf
