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

// A heavy row is redundant if it cannot follow a random error of its own but for this much.
constexpr double left_by_redundancy = 0x1p-12;

// Weights are corrected if one is off by this power of heavy(). Variances then still have nine digits. A row
// that is not redundant may be too heavy by the square of that, which only lets small pivots cost digits.
constexpr double leeway = 0.4;
constexpr int most_corrections = 5;

// Units are handed on through this many exact rows in turn. Further on they would drift geometrically.
constexpr int handovers = 2;

// The far entries of an exponential give their unknowns huge units, and no sample can then be trusted to
// correct those. So a second guess disregards entries this far below the largest of their row. It depends on
// the user's units, which the first does not.
constexpr double telling_entry = 0x1p-13;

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
void LeastSquares::guess_weights(double least_share, Vector own_units) {
  std::ranges::fill(qr_.weights, 1.0);
  if (!any_exact_) return;
  const Workspace::Frame frame(qr_.work);
  const Vector unit = qr_.work.vector(own_units.size());
  const Vector largest = qr_.work.vector(own_units.size());
  for (int pass = 0; pass <= handovers; ++pass) {
    for (Index i = 0; i < pattern().rows(); ++i) {
      if (exact(i) != (pass > 0)) continue;
      double least = 0.0;
      for_each_entry(pattern(), i,
                     [&](Index e, Index) { least = std::max(least, least_share * std::abs(qr_.values[e])); });
      const auto size = [&](Index e) {
        return std::abs(qr_.values[e]) >= least ? std::abs(qr_.values[e]) : 0.0;
      };
      double term = 0.0;
      for_each_entry(pattern(), i, [&](Index e, Index j) { term = std::max(term, size(e) * unit[j]); });
      const double weight = pass > 0 ? inverse_or_zero(term) : 1.0;
      for_each_entry(pattern(), i,
                     [&](Index e, Index j) { largest[j] = std::max(largest[j], weight * size(e)); });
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
  Index left = error.size();
  for (int pass = 1; pass <= most_recoveries && size > limit; ++pass) {
    remove_determined(error, precision_, pass);
    const double before = std::exchange(size, 0.0);
    const Index left_before = std::exchange(left, 0);
    for (Index j = 0; j < error.size(); ++j) {
      size = std::max(size, std::abs(error[j]) / qr_.units[j]);
      left += std::abs(error[j]) > limit * qr_.units[j] ? 1 : 0;
    }
    if (pass >= least_recoveries && size > progress * before && left >= left_before) break;
  }
  // The rows should see nothing of what is left. If they do, it is not undetermined but determined too
  // weakly.
  doubtful_ = false;
  for (Index i = 0; i < pattern().rows() && size > limit; ++i) {
    const double weight = exact(i) ? qr_.weights[i] / heavy() : 1.0;
    doubtful_ = doubtful_ || weight * std::abs(times(i, error)) > above_rounding * precision_ * size;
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

// Solves for random errors in the noisy rows, and then in the heavy ones. That shows which unknowns are
// known.
LeastSquares::Samples LeastSquares::take_samples() {
  const Index rows = pattern().rows();
  const Index cols = pattern().cols;
  Workspace& work = qr_.work;
  const Samples samples{work.vector(cols), work.vector(cols), work.vector(rows)};
  const Workspace::Frame frame(work);
  const Vector b = work.vector(rows);
  for (Index i = 0; i < rows; ++i) b[i] = exact(i) ? 0.0 : pseudorandom(1, i);
  qr_.solve(b, samples.deviation);
  for (Index i = 0; i < rows; ++i) {
    if (!exact(i)) continue;
    const double miss =
        std::abs(times(i, samples.deviation)) - 16.0 * precision_ * largest_term(i, samples.deviation);
    samples.pull[i] = qr_.weights[i] * (qr_.weights[i] * miss);
  }
  if (undetermined_ > 0) shorten(b, samples.deviation);
  for (Index i = 0; i < rows; ++i)
    b[i] = exact(i) ? pseudorandom(2, i) * inverse_or_zero(qr_.weights[i]) : 0.0;
  qr_.solve(b, samples.slack);
  for (Index i = 0; i < rows; ++i)
    redundant_[i] =
        exact(i) && (qr_.weights[i] == 0.0 ||
                     qr_.weights[i] * std::abs(b[i] - times(i, samples.slack)) > left_by_redundancy)
            ? 1
            : 0;
  for (Index j = 0; j < cols; ++j) {
    if (unknowns_[j] == Unknown::undetermined) {
      samples.deviation[j] = samples.slack[j] = 0.0;
    } else if (std::abs(samples.deviation[j]) <= known_ratio * std::abs(samples.slack[j])) {
      unknowns_[j] = Unknown::known;
      samples.deviation[j] = 0.0;
    }
  }
  return samples;
}

// The deviation of the largest term of each exact row, or zero if nothing tells it. An undetermined unknown
// has only a guess. A known one may err by as much as the other rows that it is in can bear.
void LeastSquares::measure_terms(const Samples& samples, ConstVector own_units, Vector terms) {
  const Workspace::Frame frame(qr_.work);
  const Vector guessed = qr_.work.vector(pattern().cols);
  const Vector inverse_bearable = qr_.work.vector(pattern().cols);
  for (Index j = 0; j < guessed.size(); ++j)
    guessed[j] = unknowns_[j] == Unknown::undetermined ? own_units[j] : 0.0;
  for (Index i = 0; i < terms.size(); ++i) {
    if (exact(i)) {
      const double measured = largest_term(i, samples.deviation);
      const double unmeasured = largest_term(i, guessed);
      terms[i] = measured > 0.0 ? std::max(measured, std::sqrt(measured * unmeasured)) : unmeasured;
    }
    const double inverse = exact(i) ? inverse_or_zero(terms[i]) : 1.0;
    for_each_entry(pattern(), i, [&](Index e, Index j) {
      if (unknowns_[j] == Unknown::known)
        inverse_bearable[j] = std::max(inverse_bearable[j], inverse * std::abs(qr_.values[e]));
    });
  }
  for (double& each : inverse_bearable) each = inverse_or_zero(each);
  for (Index i = 0; i < terms.size(); ++i) {
    if (exact(i) && terms[i] == 0.0) terms[i] = largest_term(i, inverse_bearable);
  }
}

// Returns whether the weights were far off.
bool LeastSquares::correct_weights(const Samples& samples, ConstVector own_units, bool may_change) {
  const Workspace::Frame frame(qr_.work);
  const Vector wanted = qr_.work.vector(pattern().rows());
  measure_terms(samples, own_units, wanted);
  const double ideal = heavy();
  const double most = std::pow(ideal, leeway);
  bool far_off = false;
  for (Index i = 0; i < wanted.size(); ++i) {
    const double weight = qr_.weights[i];
    const double terms = std::exchange(wanted[i], weight);
    if (!exact(i) || weight == 0.0) continue;
    // A noisy row may say nearly the same as this one, and pull harder than the terms show. The weight is
    // then the mean of the two that they ask for.
    const double slack = largest_term(i, samples.slack);
    const bool rounding_acts = weight * slack > ideal * most;
    double best = std::max(weight, ideal * samples.pull[i]);
    if (terms > 0.0 || rounding_acts) {
      const double by_terms = 1.0 / (weight * slack > ideal ? std::max(terms, slack) : terms);
      best = ideal * std::sqrt(by_terms) * std::sqrt(std::max(by_terms, samples.pull[i]));
    }
    if (!(best < 0x1p900)) continue;
    const bool strict = redundant(i) || rounding_acts;
    far_off = far_off || weight * most < best || weight > most * (strict ? 1.0 : most) * best;
    wanted[i] = best;
  }
  if (far_off && may_change) std::ranges::copy(wanted, qr_.weights.begin());
  doubtful_ = doubtful_ || (far_off && !may_change && undetermined_ > 0);
  return far_off;
}

// Returns whether the weights have settled.
bool LeastSquares::settle_weights(double least_share) {
  const Workspace::Frame frame(qr_.work);
  const Vector own_units = qr_.work.vector(any_exact_ ? pattern().cols : 0);
  guess_weights(least_share, own_units);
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
    if (!any_exact_) return true;
    const Workspace::Frame inner(qr_.work);
    const Samples samples = take_samples();
    if (is_zero(as_column(own_units))) return true;
    if (!correct_weights(samples, own_units, round < most_corrections)) return !doubtful_;
    if (round == most_corrections) return false;
  }
}

void LeastSquares::weigh_and_factor() {
  if (!settle_weights(0.0) && !settle_weights(telling_entry)) settle_weights(0.0);
}

}  // namespace dkf::sparse
