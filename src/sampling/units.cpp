#include "sampling/units.h"

#include <algorithm>
#include <cmath>

#include "linalg/dense.h"
#include "linalg/pivoting.h"

namespace dkf::sampling {
namespace {

// The nearest power of two, within a range whose squares are finite.
double power_of(Level level) {
  const auto exponent = static_cast<int>(std::lround(static_cast<double>(level) / octave));
  return std::ldexp(1.0, std::clamp(exponent, -500, 500));
}

double typical_time(ConstMatrixView E, ConstMatrixView A) {
  std::vector<Level> ratios;
  for (Index j = 0; j < E.cols(); ++j) {
    for (Index i = 0; i < E.rows(); ++i) {
      if (E(i, j) != 0.0 && A(i, j) != 0.0) ratios.push_back(level_of(E(i, j)) - level_of(A(i, j)));
    }
  }
  if (ratios.empty()) return 1.0;
  std::sort(ratios.begin(), ratios.end());
  return power_of((ratios[(ratios.size() - 1) / 2] + ratios[ratios.size() / 2]) / 2);
}

// Scales a row or a column so that the mean square of its nonzero entries is one.
void equalize(MatrixView line, double& factor) {
  double entries = 0.0;
  for (Index j = 0; j < line.cols(); ++j) {
    for (const double entry : line.col(j)) entries += entry != 0.0 ? 1.0 : 0.0;
  }
  if (entries == 0.0) return;
  const double change = std::sqrt(entries) / norm(line);
  scale(change, line);
  factor *= change;
}

}  // namespace

// The mean of the logarithms follows any change of units, but a tiny entry pulls it as much as a large one.
// Sinkhorn's iteration on the squares, started from there, lets the large ones decide.
Units balancing_units(ConstMatrixView E, ConstMatrixView A, Workspace& work) {
  constexpr int sweeps = 30;  // the units only choose pivots, so they need not converge
  const Workspace::Frame frame(work);
  const Index n = E.rows();
  const double time = typical_time(E, A);
  const MatrixView size = work.matrix(n, n);
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < n; ++i) size(i, j) = std::max(std::abs(E(i, j)), time * std::abs(A(i, j)));
  }
  Units units{std::vector<double>(n, 1.0), {}};
  for (const Level level : typical_sizes(size, work)) units.cols.push_back(power_of(level));
  scale_cols(units.cols, size);
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (Index i = 0; i < n; ++i) equalize(size.row_range(i, 1), units.rows[i]);
    for (Index j = 0; j < n; ++j) equalize(size.col_range(j, 1), units.cols[j]);
  }
  for (std::vector<double>* factors : {&units.rows, &units.cols}) {
    for (double& factor : *factors) factor = power_of(level_of(factor));
  }
  return units;
}

void scale_rows(ConstVector factors, MatrixView target) {
  for (Index j = 0; j < target.cols(); ++j) {
    for (Index i = 0; i < target.rows(); ++i) target(i, j) *= factors[i];
  }
}

void scale_cols(ConstVector factors, MatrixView target) {
  for (Index j = 0; j < target.cols(); ++j) scale(factors[j], target.col_range(j, 1));
}

}  // namespace dkf::sampling
