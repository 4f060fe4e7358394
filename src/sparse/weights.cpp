// How heavy the exact rows are, and which unknowns need a prior.
//
// Let T be the deviation of the largest term of an exact row, and w its weight. A finite w acts as noise, and
// adds 1/(w T)² to variances, relatively. If the row is redundant, its rounding ε acts as a reading, and
// takes (ε w T)² from them. So w T should be about 1/√ε. T is first guessed from the entries, and then
// measured, by solving for random noise. If the guess was far off the matrix is factored again.

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "linalg/dense.h"
#include "sparse/least_squares.h"

namespace dkf::sparse {
namespace {

// Every unknown has this prior, in its unit, only so that no pivot is zero.
constexpr double vanishing = 0x1p-100;

// The prior f of an undetermined unknown changes other variances by the square of f over the lightest row,
// and rounding does so by that of the precision over f. So f is this multiple of their geometric mean.
constexpr double faint = 4.0;

// A random unknown of unit size counts as recovered if its error is below this, or `above_rounding` times the
// precision. The recovery is repeated on its own error while that shrinks by `progress`.
constexpr double recovered = 0x1p-32;
constexpr double above_rounding = 0x1p12;
constexpr double progress = 0x1p-3;
constexpr int least_recoveries = 3;
constexpr int most_recoveries = 12;

// An unknown is known if noise moves it this much less than the slack of the heavy rows does. Where it is,
// the ratio is about 1/heavy, and where it is not, about heavy.
constexpr double known_ratio = 0x1p-12;

// Weights are corrected if one is off by this power of heavy(). Variances then still have nine digits.
constexpr double leeway = 0.4;
constexpr int most_corrections = 5;

// Units are handed on through this many exact rows in turn. Further on they would drift geometrically.
constexpr int handovers = 2;

double median_of_positive(ConstVector values, Workspace& work) {
  const Workspace::Frame frame(work);
  double* first = work.take(values.size());
  double* last = std::copy_if(values.begin(), values.end(), first, [](double value) { return value > 0.0; });
  if (first == last) return 1.0;
  std::nth_element(first, first + (last - first) / 2, last);
  return first[(last - first) / 2];
}

double inverse_or_zero(double size) { return size > 0.0 ? 1.0 / std::clamp(size, 0x1p-900, 0x1p900) : 0.0; }

}  // namespace

double LeastSquares::heavy() const { return 1.0 / std::sqrt(2.0 * precision_); }

// `own_units` receives the units that the noisy rows alone give, and zero for an unknown that is in none.
void LeastSquares::guess_weights(Vector own_units) {
  std::ranges::fill(qr_.weights, 1.0);
  if (!any_exact_) return;
  const Workspace::Frame frame(qr_.work);
  const Vector unit = qr_.work.vector(own_units.size());
  const Vector largest = qr_.work.vector(own_units.size());
  for (int pass = 0; pass <= handovers; ++pass) {
    for (Index i = 0; i < pattern().rows(); ++i) {
      if (exact(i) != (pass > 0)) continue;
      const double weight = pass > 0 ? inverse_or_zero(largest_term(i, unit)) : 1.0;
      for_each_entry(pattern(), i, [&](Index e, Index j) {
        largest[j] = std::max(largest[j], weight * std::abs(qr_.values[e]));
      });
    }
    for (Index j = 0; j < unit.size(); ++j) unit[j] = unit[j] > 0.0 ? unit[j] : inverse_or_zero(largest[j]);
    if (pass == 0) std::ranges::copy(unit, own_units.begin());
    if (std::ranges::count(unit, 0.0) == 0) break;
  }
  if (std::ranges::count(unit, 0.0) > 0) std::ranges::replace(unit, 0.0, median_of_positive(unit, qr_.work));
  for (Index i = 0; i < pattern().rows(); ++i) {
    if (exact(i)) qr_.weights[i] = heavy() * inverse_or_zero(largest_term(i, unit));
  }
}

void LeastSquares::choose_units() {
  std::vector<double>& units = qr_.units;
  std::ranges::fill(units, 0.0);
  const double lighten = 1.0 / heavy();
  for (Index i = 0; i < pattern().rows(); ++i) {
    const double weight = exact(i) ? qr_.weights[i] * lighten : 1.0;
    for_each_entry(pattern(), i, [&](Index e, Index j) {
      units[j] = std::max(units[j], weight * std::abs(qr_.values[e]));
    });
  }
  for (double& unit : units) unit = unit > 0.0 ? inverse_or_zero(unit) : 1.0;
}

// Without a prior the error may grow in undetermined directions, and spill over to others. `relative` allows
// for that; without it, too many unknowns are suspected, which is safe.
void LeastSquares::find_undetermined(bool relative) {
  const Workspace::Frame frame(qr_.work);
  const Vector error = qr_.work.vector(pattern().cols);
  for (Index j = 0; j < error.size(); ++j) error[j] = pseudorandom(0, j) * qr_.units[j];
  double limit = std::max(recovered, above_rounding * precision_);
  double size = 1.0;
  for (int pass = 1; pass <= most_recoveries && size > limit; ++pass) {
    remove_determined(error, precision_, pass);
    const double before = std::exchange(size, 0.0);
    for (Index j = 0; j < error.size(); ++j) size = std::max(size, std::abs(error[j]) / qr_.units[j]);
    if (pass >= least_recoveries && size > progress * before) break;
  }
  if (relative) limit *= std::clamp(size, 1.0, 1.0 / (above_rounding * limit));
  undetermined_ = 0;
  for (Index j = 0; j < error.size(); ++j) {
    const bool found = std::abs(error[j]) <= limit * qr_.units[j];
    unknowns_[j] = found ? Unknown::estimated : Unknown::undetermined;
    undetermined_ += found ? 0 : 1;
  }
}

void LeastSquares::add_faint_prior() {
  const auto suspect = [&](Index j) { return unknowns_[j] == Unknown::undetermined; };
  double lightest = 1.0;
  for (Index i = 0; i < pattern().rows(); ++i) {
    if (exact(i) || std::ranges::none_of(pattern().row(i), suspect)) continue;
    if (const double size = largest_term(i, qr_.units); size > 0.0) lightest = std::min(lightest, size);
  }
  for (Index j = 0; j < pattern().cols; ++j) {
    if (suspect(j)) qr_.prior[j] = faint * std::sqrt(precision_ * std::max(lightest, precision_));
  }
}

// Finds the known unknowns. Returns whether it has changed the weights.
bool LeastSquares::correct_weights(ConstVector own_units, bool may_change) {
  const Workspace::Frame frame(qr_.work);
  const Vector b = qr_.work.vector(pattern().rows());
  const Vector by_noise = qr_.work.vector(pattern().cols);
  const Vector by_slack = qr_.work.vector(pattern().cols);
  const Vector deviation = qr_.work.vector(pattern().cols);
  const Vector guessed = qr_.work.vector(pattern().cols);  // for the undetermined unknowns
  for (Index i = 0; i < b.size(); ++i) b[i] = exact(i) ? 0.0 : pseudorandom(1, i);
  qr_.solve(b, by_noise);
  const Vector miss = qr_.work.vector(b.size());
  for (Index i = 0; i < b.size(); ++i)
    miss[i] = exact(i) ? std::abs(times(i, by_noise)) - 16.0 * precision_ * largest_term(i, by_noise) : 0.0;
  if (undetermined_ > 0) shorten(b, by_noise);
  for (Index i = 0; i < b.size(); ++i)
    b[i] = exact(i) ? pseudorandom(2, i) * inverse_or_zero(qr_.weights[i]) : 0.0;
  qr_.solve(b, by_slack);
  for (Index j = 0; j < deviation.size(); ++j) {
    if (unknowns_[j] == Unknown::undetermined) {
      guessed[j] = own_units[j];
      by_slack[j] = 0.0;
    } else if (std::abs(by_noise[j]) <= known_ratio * std::abs(by_slack[j])) {
      unknowns_[j] = Unknown::known;
    } else {
      deviation[j] = by_noise[j];
    }
  }
  if (!may_change || is_zero(as_column(own_units))) return false;

  const double ideal = heavy();
  const double most = std::pow(ideal, leeway);
  bool far_off = false;
  for (Index i = 0; i < b.size(); ++i) {
    const double weight = b[i] = qr_.weights[i];
    if (!exact(i) || weight == 0.0) continue;
    // A noisy row may say nearly the same as this one, and pull harder than the terms show. The weight is
    // then the mean of the two that they ask for.
    const double measured = largest_term(i, deviation);
    const double unmeasured = largest_term(i, guessed);
    const double terms = measured > 0.0 ? std::max(measured, std::sqrt(measured * unmeasured)) : unmeasured;
    const double slack = largest_term(i, by_slack);
    const double pull = weight * (weight * miss[i]);
    if (terms > 0.0 || weight * slack > ideal * most) {
      const double by_terms = 1.0 / (weight * slack > ideal ? std::max(terms, slack) : terms);
      b[i] = ideal * std::sqrt(by_terms) * std::sqrt(std::max(by_terms, pull));
    } else {
      b[i] = std::max(weight, ideal * pull);
    }
    if (!(b[i] < 0x1p900)) b[i] = weight;
    far_off = far_off || weight * most < b[i] || weight > most * b[i];
  }
  if (far_off) std::ranges::copy(b, qr_.weights.begin());
  return far_off;
}

void LeastSquares::weigh_and_factor() {
  const Workspace::Frame frame(qr_.work);
  const Vector own_units = qr_.work.vector(any_exact_ ? pattern().cols : 0);
  guess_weights(own_units);
  for (int round = 0;; ++round) {
    choose_units();
    std::ranges::fill(qr_.prior, vanishing);
    triangularize();
    find_undetermined(false);
    if (undetermined_ > 0) {
      add_faint_prior();
      triangularize();
      find_undetermined(true);
    }
    if (!any_exact_ || !correct_weights(own_units, round < most_corrections)) return;
  }
}

}  // namespace dkf::sparse
