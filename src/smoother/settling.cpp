#include "smoother/settling.h"

#include <algorithm>
#include <cmath>

#include "linalg/tolerances.h"

namespace dkf {

void Settling::look(ConstMatrixView now, ConstVector rows, ConstVector cols) {
  bool same = steps_ > least_window;
  for (Index j = 0; same && j < now.cols(); ++j) {
    for (Index i = 0; same && i < now.rows(); ++i) {
      const double size = std::max(rows[i] * cols[j], std::abs(now(i, j)));
      same = std::abs(now(i, j) - reference_(i, j)) <= tolerance::steady * size;
    }
  }
  reference_.assign(now);
  agreements_ = same ? agreements_ + 1 : 0;
  next_ = steps_ + (same ? 1 : std::max(least_window, steps_ / 4));
}

}  // namespace dkf
