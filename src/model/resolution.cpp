#include "model/resolution.h"

#include "linalg/dense.h"
#include "linalg/tolerances.h"

namespace dkf {

namespace {

// The least noise that an exact reading gets from the equation of one of its states.
double noise_through_states(const Equations& equations, Index reading, ConstVector noise) {
  double least = 0.0;
  for (Index j = 0; j < equations.F.cols(); ++j) {
    if (equations.F(reading, j) == 0.0) continue;
    for (Index i = 0; i < equations.rows() - equations.readings; ++i) {
      if (equations.F(i, j) != 0.0)
        least = finer(least, noise[i] * std::abs(equations.F(reading, j) / equations.F(i, j)));
    }
  }
  return least;
}

}  // namespace

// A breadth-first search, which visits each row once.
void find_resolution(const Equations& equations, Vector resolution, Workspace& work) {
  const Workspace::Frame frame(work);
  const Index rows = equations.rows();
  const Index n = equations.F.cols();
  const Vector size = noise_deviations(equations, work);
  const Span<bool> queued = work.array<bool>(rows);
  const Span<bool> reached = work.array<bool>(n);
  const Indices queue = work.array<Index>(rows);
  Index end = 0;
  const auto enqueue = [&](Index i) {
    if (!std::exchange(queued[i], true)) queue[end++] = i;
  };
  const auto visit = [&](Index i) {
    double shown = 0.0;  // the least change in the row that a state of it would show
    // Rounding for a zero would make an exact equation resolve its other states 1e16 times too finely.
    const double least = tolerance::dust * max_abs(equations.F.row_range(i, 1));
    for (Index j = 0; j < n && i < rows - equations.readings; ++j) {
      const double weight = std::abs(equations.F(i, j));
      if (weight > least) shown = finer(shown, weight * resolution[j]);
    }
    size[i] = std::max(size[i], shown);
    for (Index j = 0; j < n; ++j) {
      const double weight =
          std::max(std::abs(equations.F(i, j)), equations.K.cols() == n ? std::abs(equations.K(i, j)) : 0.0);
      if (weight == 0.0) continue;
      if (std::isnormal(size[i] / weight)) resolution[j] = finer(resolution[j], size[i] / weight);
      if (std::exchange(reached[j], true)) continue;
      for (Index k = 0; k < rows; ++k) {
        if (equations.F(k, j) != 0.0) enqueue(k);
      }
    }
  };
  std::fill(resolution.begin(), resolution.end(), 0.0);
  for (Index i = rows - equations.readings; i < rows; ++i) {
    if (size[i] == 0.0) size[i] = noise_through_states(equations, i, size);
    enqueue(i);
  }
  for (Index next = 0, seed = 0; next < end || seed < rows;) {
    if (next < end) {
      visit(queue[next++]);
    } else if (size[seed++] > 0.0) {
      enqueue(seed - 1);
    }
  }
}

}  // namespace dkf
