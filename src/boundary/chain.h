// A boundary problem as a chain of stages, each a block of rows of the whole system:
//
//   M [before; after; copy] = b + W e,      e ~ N(0, I)
//
// `copy` is x(0), which every stage carries so that the last can state the condition. The first stage is the
// prior, with its unknown directions as `before`, and copy = after. Each event is a stage. The last is the
// condition, and has no `after`.
//
// Rotations mix rows, so their scales matter, and must not come from the user's units. A noisy row is scaled
// to unit noise. An exact row weighs as much as the most precise noisy one, with the states measured in their
// typical sizes. Those are the same at all times, or a growing mode would be scaled away.
#pragma once

#include <map>

#include "boundary/problem.h"
#include "linalg/tracked.h"
#include "model/equations.h"

namespace dkf::boundary {

// Views into a workspace.
struct Stage {
  Index before = 0;
  Index after = 0;
  MatrixView M;
  MatrixView W;
  Tracked b;
  Indices variables;  // which of the chain's each column is; negative for an unknown direction of the prior
  Span<int> row_scales;  // the power of two by which each row was multiplied
  ConstVector y;         // the rows of the readings that are not NaN come last

  [[nodiscard]] Index rows() const { return M.rows(); }
  [[nodiscard]] Index copies() const { return M.cols() - before - after; }
};

class Chain {
 public:
  // The deterministic problem has no prior, no readings and no noise.
  Chain(const TwoPointProblem& problem, bool deterministic, Workspace& work);

  [[nodiscard]] Index stages() const { return std::ssize(sizes_) + 1; }
  // The event of a stage that is neither the first nor the last.
  [[nodiscard]] const Event& event(Index stage) const {
    return problem_.events()[static_cast<std::size_t>(stage - 1)];
  }
  [[nodiscard]] bool advances(Index stage) const {
    return stage > 0 && stage < stages() - 1 && event(stage).advances;
  }
  [[nodiscard]] StateSize size_after(Index stage) const { return sizes_[static_cast<std::size_t>(stage)]; }

  Stage stage(Index k, Workspace& work);
  // The user's value of a variable is its scaled one times two to this power.
  [[nodiscard]] int exponent(Index variable) const { return exponents_[static_cast<std::size_t>(variable)]; }

 private:
  Stage blank(Index rows, StateSize before, StateSize after, Index noises, Workspace& work) const;
  Stage opening(Workspace& work) const;
  Stage middle(Index k, Workspace& work);
  Stage closing(Workspace& work) const;
  Stage unscaled(Index k, Workspace& work);
  [[nodiscard]] std::vector<Index> distinct_stages() const;
  void find_typical_sizes(const std::vector<Index>& stages, Workspace& work);
  void relate_to_noise(const std::vector<Index>& stages, Workspace& work);

  const TwoPointProblem& problem_;
  bool deterministic_;
  std::vector<StateSize> sizes_;  // after each stage but the last
  // Vectors x, or d, of the same size count as the same variables. These are the numbers of their first
  // entries.
  std::map<Index, Index> x_variables_;
  std::map<Index, Index> d_variables_;
  std::vector<int> exponents_;
  const Model* factored_ = nullptr;
  Noise noise_;
};

}  // namespace dkf::boundary
