// The rows of a boundary problem, factored with weights that suit its exact ones.
//
// The sparse solver weighs each exact row by the deviation of its terms, which serves models of any scaling.
// But along a sampled rod those deviations fall by a hundred orders, and weights so far apart cost all
// digits. So a factorization is tested, and if it is rough the exact rows are also tried with one weight for
// all.
#pragma once

#include <optional>
#include <vector>

#include "boundary/rows.h"

namespace dkf::boundary {

class Factored {
 public:
  Factored(const Rows& rows, const Layout& layout, sparse::Order order);

  // Refuses a contradiction.
  [[nodiscard]] std::vector<double> solution();
  [[nodiscard]] sparse::LeastSquares& solver() { return solver_; }
  // Whether no weights gave a factorization that can be trusted.
  [[nodiscard]] bool failed() const { return failed_; }
  [[nodiscard]] bool redundant() const { return redundant_; }

 private:
  void weigh_by_terms();
  void weigh_alike();
  [[nodiscard]] std::optional<double> roughness(const Layout& layout);
  [[nodiscard]] bool exact(Index i) const { return rows_.kinds[i] == sparse::Row::exact; }
  [[nodiscard]] double scale_of(Index i) const { return scales_.empty() ? 1.0 : scales_[i]; }
  [[nodiscard]] double miss(Index i, ConstVector z) const;
  void require_agreement(ConstVector z);

  const Rows& rows_;
  sparse::LeastSquares solver_;
  std::vector<double> scales_;  // of the rows if they weigh alike, when the solver takes all for noisy
  bool redundant_ = false;
  bool failed_ = false;
};

}  // namespace dkf::boundary
