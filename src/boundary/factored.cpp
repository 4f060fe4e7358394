#include "boundary/factored.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>

#include "linalg/dense.h"
#include "linalg/error.h"
#include "linalg/tolerances.h"

namespace dkf::boundary {
namespace {

using sparse::Row;

constexpr double infinity = std::numeric_limits<double>::infinity();

// Redundant rows agree only to the rounding of the whitening, and too much weight makes a reading of that.
constexpr double whitened_precision = 0x1p-46;

// A factorization is good enough if its roughness is below the first, and of no use above the second.
constexpr double smooth_enough = 0x1p-27;
constexpr double too_rough = 0x1p-10;

// Beside the largest deviation of any state, a smaller one than this is not asked to keep its own digits.
constexpr double least_deviation = 0x1p-20;

// The method of multipliers gains about 52 bits in a pass where the weights suit.
constexpr int multiplier_passes = 3;

// A contradiction can drive undetermined unknowns so far that it would pass for their rounding. So their
// terms count only up to the size of the data and of the other unknowns.
std::vector<double> sizes_that_count(const sparse::LeastSquares& solver, const Rows& rows, ConstVector z) {
  const auto undetermined = [&](Index j) { return solver.unknowns()[j] == sparse::Unknown::undetermined; };
  double largest = 0.0;  // in the solver's units
  for (Index i = 0; i < rows.J.rows(); ++i) {
    const double weight = rows.kinds[i] == sparse::Row::exact ? solver.weights()[i] / solver.heavy() : 1.0;
    largest = std::max(largest, weight * rows.terms[i]);
  }
  for (Index j = 0; j < z.size(); ++j)
    largest = std::max(largest, undetermined(j) ? 0.0 : std::abs(z[j]) / solver.units()[j]);
  std::vector<double> sizes(z.size());
  for (Index j = 0; j < z.size(); ++j) sizes[j] = std::min(std::abs(z[j]), largest * solver.units()[j]);
  return sizes;
}

}  // namespace

Factored::Factored(const Rows& rows, const Layout& layout, sparse::Order order) : rows_(rows) {
  solver_.analyze(rows.J.pattern, order);
  weigh_by_terms();
  failed_ = solver_.doubtful();
  if (!rows.noisy) return;
  const std::optional<double> by_terms = roughness(layout);
  if (by_terms ? *by_terms <= smooth_enough : solver_.undetermined_count() == 0) return;
  // Lighter rows mend what rounding in redundant ones has spoilt, but not weights that are wholly astray.
  if (redundant_ && by_terms && *by_terms < 0x1p10) {
    solver_.factor(rows_.J.values, rows_.kinds, whitened_precision);
    if (roughness(layout).value_or(infinity) < std::min(*by_terms, too_rough)) return;
  }
  // If the test shows nothing, other weights must earn their place by leaving nothing undetermined.
  const double to_beat = std::min(by_terms.value_or(too_rough), too_rough);
  failed_ = by_terms && *by_terms > too_rough;
  const Index most_undetermined = failed_ ? layout.total() : by_terms ? solver_.undetermined_count() : 0;
  weigh_alike();
  if (solver_.undetermined_count() <= most_undetermined && roughness(layout).value_or(infinity) < to_beat) {
    failed_ = false;
  } else if (!failed_) {
    weigh_by_terms();
  }
}

void Factored::weigh_by_terms() {
  scales_.clear();
  solver_.factor(rows_.J.values, rows_.kinds);
  for (Index i = 0; i < rows_.J.rows(); ++i) redundant_ = redundant_ || solver_.redundant(i);
}

// The largest entry of each exact row becomes 2²⁶ times that of nearly the lightest noisy row. No noisy row
// stays heavier than that.
void Factored::weigh_alike() {
  const sparse::Pattern& pattern = rows_.J.pattern;
  std::vector<double> values = rows_.J.values;
  std::vector<double> largest(pattern.rows());
  std::vector<double> noisy;
  for (Index i = 0; i < pattern.rows(); ++i) {
    sparse::for_each_entry(pattern, i,
                           [&](Index e, Index) { largest[i] = std::max(largest[i], std::abs(values[e])); });
    if (!exact(i) && largest[i] > 0.0) noisy.push_back(largest[i]);
  }
  if (noisy.empty()) noisy.push_back(1.0);  // all have underflowed
  const auto level = noisy.begin() + std::ssize(noisy) / 32;
  std::ranges::nth_element(noisy, level);
  const double heavy = std::min(0x1p26 * *level, 0x1p900);
  scales_.assign(pattern.rows(), 1.0);
  for (Index i = 0; i < pattern.rows(); ++i) {
    if (largest[i] == 0.0 || (!exact(i) && largest[i] <= heavy)) continue;
    scales_[i] = std::min(heavy / largest[i], 0x1p900);
    sparse::for_each_entry(pattern, i, [&](Index e, Index) { values[e] *= scales_[i]; });
  }
  solver_.factor(values, std::vector<Row>(pattern.rows(), Row::noisy));
}

// About the relative error of a variance. A solution for random noise is a sample of the deviations. What
// refinement changes in it is rounding, and random errors of the size that the exact rows are allowed show
// their slack. Each is compared with the largest deviation that its entry of the state has at any time.
// Nothing if no state has any.
std::optional<double> Factored::roughness(const Layout& layout) {
  if (solver_.doubtful()) return infinity;
  std::vector<double> b(rows_.J.rows());
  Matrix samples(layout.total(), 3);
  for (Index i = 0; i < rows_.J.rows(); ++i) b[i] = exact(i) ? 0.0 : scale_of(i) * sparse::pseudorandom(7, i);
  solver_.refine(b, samples.col(0));
  solver_.solve_once(b, samples.col(1));
  for (Index i = 0; i < rows_.J.rows(); ++i) {
    const double weight = solver_.weights()[i];
    b[i] = (exact(i) || scale_of(i) < 1.0) && weight > 0.0 ? sparse::pseudorandom(8, i) / weight : 0.0;
  }
  solver_.solve_once(b, samples.col(2));
  if (!all_finite(samples)) return infinity;

  Index entries = 0;
  for (Index time = 0; time < layout.times(); ++time) entries = std::max(entries, layout.size(time));
  Matrix largest(entries, 3);
  for (Index time = 0; time < layout.times(); ++time) {
    for (Index i = 0, j = layout.start(time); i < layout.size(time); ++i, ++j) {
      if (solver_.unknowns()[j] != sparse::Unknown::estimated) continue;
      samples(j, 1) -= samples(j, 0);
      for (Index k = 0; k < 3; ++k) largest(i, k) = std::max(largest(i, k), std::abs(samples(j, k)));
    }
  }
  const double least = least_deviation * max_abs(largest.view().col_range(0, 1));
  if (least == 0.0) return std::nullopt;
  double worst = 0.0;
  for (Index i = 0; i < entries; ++i) {
    const double deviation = std::max(largest(i, 0), least);
    worst = std::max({worst, largest(i, 1) / deviation, std::pow(largest(i, 2) / deviation, 2)});
  }
  // Weights that are wholly astray can make an unknown pass for a known one. The sample then misses exact
  // rows.
  std::vector<double> sizes(layout.total(), least / least_deviation);
  for (Index j = 0; j < layout.total(); ++j) {
    if (solver_.unknowns()[j] == sparse::Unknown::undetermined) sizes[j] += std::abs(samples(j, 0));
  }
  const sparse::Pattern& pattern = rows_.J.pattern;
  const std::vector<double>& values = rows_.J.values;
  for (Index i = 0; i < rows_.J.rows(); ++i) {
    const double left =
        exact(i) ? std::abs(sparse::row_times(pattern, values.data(), i, samples.col(0).data())) : 0.0;
    if (left > 0.0)
      worst = std::max(worst, left / sparse::row_terms(pattern, values.data(), i, sizes.data()));
  }
  return worst;
}

double Factored::miss(Index i, ConstVector z) const {
  return rows_.b[i] - sparse::row_times(rows_.J.pattern, rows_.J.values.data(), i, z.data());
}

std::vector<double> Factored::solution() {
  std::vector<double> z(rows_.J.cols());
  std::vector<double> b = rows_.b;
  for (Index i = 0; i < rows_.J.rows(); ++i) b[i] *= scale_of(i);
  solver_.solve(b, z);
  for (int pass = 1; pass < multiplier_passes && !scales_.empty(); ++pass) {
    for (Index i = 0; i < rows_.J.rows(); ++i) b[i] += exact(i) ? scales_[i] * miss(i, z) : 0.0;
    solver_.solve(b, z);
  }
  require_in_range("the solution", as_column(ConstVector(z)));
  require_agreement(z);
  return z;
}

// Rows that weigh alike share their rounding, so each is held against the largest entry of z.
void Factored::require_agreement(ConstVector z) {
  std::vector<double> sizes = scales_.empty() ? sizes_that_count(solver_, rows_, z)
                                              : std::vector<double>(z.size(), max_abs(as_column(z)));
  std::vector<double> misses(rows_.J.rows());
  std::vector<double> terms = rows_.terms;
  for (Index i = 0; i < rows_.J.rows(); ++i) {
    misses[i] = miss(i, z);
    terms[i] += sparse::row_terms(rows_.J.pattern, rows_.J.values.data(), i, sizes.data());
  }
  const auto refuse = [&](Index i) {
    fail(Failure::contradiction, "the boundary condition contradicts the other exact equations, by ",
         rounded(std::abs(misses[i]) / terms[i], 2), " of their terms");
  };
  for (const Index i : solver_.contradictions(misses, terms)) {
    if (solver_.redundant(i)) refuse(i);
  }
  for (Index i = 0; i < std::ssize(scales_); ++i) {
    if (exact(i) && std::abs(misses[i]) > tolerance::contradiction * (terms[i] + tolerance::least_terms))
      refuse(i);
  }
}

}  // namespace dkf::boundary
