// The arrival cost: our own filter, run on each stage that leaves the window, as that was last linearized and
// weighted. Its belief may be singular or partly unknown. On a linear model every window so gives the
// filter's estimate.
#pragma once

#include "estimator/window.h"
#include "filter/filter.h"

namespace dkf::estimator {

class Arrival {
 public:
  // x = mean + L ε + N λ
  struct Summary {
    Matrix mean;
    Matrix L;
    Matrix N;
  };

  // P0 is for the first states, and may be null.
  Arrival(const System& system, ConstVector x0, const RowMatrix* P0);
  Arrival(const System& system, Summary summary);

  // Takes in the first stage of the window, and adds its share to the window's sums. It changes nothing if it
  // fails, and undo() takes it back.
  void take(Window& window, Workspace& work);
  void undo() { filter_.undo(); }
  // Allocates nothing once the prior has had the pattern of make_full().
  void store_prior(Prior& prior) const;
  [[nodiscard]] Summary summary() const;

  // Gives a prior n rows with all their entries, so that the window's pattern stays when stages begin to
  // leave.
  static void make_full(Prior& prior);

 private:
  explicit Arrival(const System& system);
  void linearize(const Window& window, Vector constants, Workspace& work);

  Model model_;
  Filter filter_;
};

}  // namespace dkf::estimator
