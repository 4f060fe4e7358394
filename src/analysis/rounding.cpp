#include "analysis/rounding.h"

#include <algorithm>
#include <cmath>

#include "analysis/balance.h"
#include "analysis/thresholds.h"

namespace dkf::analysis {
namespace {

using namespace algebra;

bool is_known(int exponent) { return exponent > exponent_of_zero / 2; }

// Exponents of the size of the terms in each equation, and of each state, where the noise tells them.
struct NoiseScale {
  Exponents rows;
  Exponents states;
};

// A state is as large as the most precise equation allows that holds it, and an equation without noise as
// large as its terms. This spreads outward from the noisy equations, and visits each row and column once.
NoiseScale spread_noise(const Pencil& pencil, ConstMatrixView W) {
  const auto entry = [&](Index i, Index j) {
    return exponent_of(std::max(std::abs(pencil.F(i, j)), std::abs(pencil.K(i, j))));
  };
  NoiseScale scale{Exponents(W.rows(), exponent_of_zero), Exponents(pencil.F.cols(), exponent_of_zero)};
  std::vector<Index> rows;
  std::vector<Index> states;
  rows.reserve(W.rows());
  states.reserve(pencil.F.cols());
  for (Index i = 0; i < W.rows(); ++i) {
    if (W(i, i) == 0.0) continue;
    scale.rows[i] = exponent_of(W(i, i)) / 2;
    rows.push_back(i);
  }
  for (; !rows.empty(); states.clear()) {
    for (Index j = 0; j < pencil.F.cols(); ++j) {
      if (is_known(scale.states[j])) continue;
      int weight = exponent_of_zero;
      for (const Index i : rows) weight = std::max(weight, entry(i, j) - scale.rows[i]);
      if (!is_known(weight)) continue;
      scale.states[j] = -weight;
      states.push_back(j);
    }
    rows.clear();
    for (Index i = 0; i < W.rows(); ++i) {
      if (is_known(scale.rows[i])) continue;
      for (const Index j : states) scale.rows[i] = std::max(scale.rows[i], entry(i, j) + scale.states[j]);
      if (is_known(scale.rows[i])) rows.push_back(i);
    }
  }
  return scale;
}

double least_nonzero(ConstMatrixView A) {
  double least = HUGE_VAL;
  for (Index j = 0; j < A.cols(); ++j) {
    for (const double entry : A.col(j)) least = std::min(least, entry == 0.0 ? HUGE_VAL : std::abs(entry));
  }
  return least;
}

}  // namespace

Exponents noise_units(const InvariantSystem& system) {
  Exponents units = spread_noise(system.pencil, system.W).states;
  for (int& unit : units) unit = is_known(unit) ? unit : 0;
  return units;
}

std::optional<InvariantSystem> without_rounding(const InvariantSystem& system) {
  const Pencil& given = system.pencil;
  const auto is_tiny = [](double entry, int beside) {
    return exponent_of(entry) < beside + threshold::rounding_for_zero;
  };
  const auto has_tiny = [&](ConstMatrixView A) { return is_tiny(least_nonzero(A), exponent_of(max_abs(A))); };
  if (!has_tiny(given.F) && !has_tiny(given.K)) return std::nullopt;

  const Exponents rows = row_exponents(given, Exponents(system.states()));
  const Exponents cols = row_exponents(transposed(given), Exponents(system.rows()));
  InvariantSystem result = system;
  const auto for_each_entry = [&](auto visit) {
    for (const auto part : {&Pencil::F, &Pencil::K}) {
      const int whole = exponent_of(max_abs(given.*part));
      for (Index j = 0; j < system.states(); ++j) {
        for (Index i = 0; i < system.rows(); ++i) {
          const double entry = (given.*part)(i, j);
          if (entry == 0.0 || !is_tiny(entry, std::min({rows[i], cols[j], whole}))) continue;
          (result.pencil.*part)(i, j) = visit(i, j, entry);
        }
      }
    }
  };
  for_each_entry([](Index /*i*/, Index /*j*/, double /*entry*/) { return 0.0; });
  const NoiseScale scale = spread_noise(result.pencil, system.W);
  const Scaling even = equilibrate(result.pencil);
  bool changed = false;
  for_each_entry([&](Index i, Index j, double entry) {
    const int size = exponent_of(entry) - threshold::matters_in_other_units;
    const bool matters = size + even.rows[i] + even.cols[j] > 0 ||
                         (is_known(scale.rows[i]) && size + scale.states[j] > scale.rows[i]);
    changed = changed || !matters;
    return matters ? entry : 0.0;
  });
  if (!changed) return std::nullopt;
  return result;
}

}  // namespace dkf::analysis
