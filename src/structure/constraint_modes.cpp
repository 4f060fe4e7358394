#include "structure/constraint_modes.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "linalg/dense.h"

namespace dkf {
namespace {

// Each round takes O(n³). Longer chains are lags, whose exact zeros the staircase keeps.
constexpr int most_rounds = 4;

// These directions fall off by many decades along a line or a grid. So only what is truly rounding is set to
// zero, and the wide margin for it is left to the choice of pivots.
constexpr double sharp = tolerance::zero_mean / tolerance::cancellation;

template <class T>
Span<T> entries_at(Span<T> all, ConstIndices places, Workspace& work) {
  const Span<T> result = work.array<T>(places.size());
  for (Index k = 0; k < places.size(); ++k) result[k] = all[places[k]];
  return result;
}

struct Factored {
  Tracked rows;
  Echelon echelon;
};

Factored factor_at(double z, const Quotient& quotient, Workspace& work) {
  const Index n = quotient.states.size();
  const Tracked pencil = copy_of(quotient.FK.col_range(n, n), work);
  const Tracked factor = tracked(ConstMatrixView(&z, 1, 1, 1), work);
  for (Index j = 0; j < n && z != 0.0; ++j)
    add_product(-1.0, quotient.FK.col_range(j, 1), factor, pencil.col_range(j, 1));
  PivotScales scales = scales_by_columns(pencil.value, quotient.sizes, work);
  scales.least = tolerance::cancellation / sharp;
  return {pencil, eliminate(pencil, scales, work)};
}

// Takes out the null space Z of K - z F, in place, and returns its dimension. With x = x' + Z ζ, where x' is
// zero but in the pivots, the equations for x' are those combinations that are free of ζ.
Index deflate(double z, Quotient& quotient, Workspace& work) {
  const Workspace::Frame frame(work);
  const Index n = quotient.states.size();
  const auto [K, kept] = factor_at(z, quotient, work);
  const Index m = kept.rank;
  if (m == n) return 0;
  ++quotient.round;
  std::ranges::fill(quotient.rounds.part(m, n - m),
                    Quotient::Rounds{quotient.round, quotient.round - (z == 0.0 ? 1 : 0)});

  const Tracked Z = null_space(K, kept, n, work);
  for (Index i = 0; i < n; ++i)
    copy(Z.value.row_range(i, 1), quotient.modes.block(quotient.states[i], m, 1, n - m));
  const Tracked stack = tracked_zeros(K.rows(), n + m, work);
  add_product(1.0, quotient.FK.col_range(0, n), Z, stack.col_range(0, n - m));
  for (Index k = 0; k < m; ++k) {
    copy(quotient.FK.col_range(kept.pivots[k], 1), stack.col_range(n - m + k, 1));
    copy(quotient.FK.col_range(n + kept.pivots[k], 1), stack.col_range(n + k, 1));
  }
  const Span<Level> gone = entries_at(quotient.sizes, free_columns(kept, n, work), work);
  // A row counts by all of its entries: F Z alone would make a pivot of one that hardly holds ζ.
  const Span<Level> sizes = work.array<Level>(n + m);
  std::ranges::copy(gone, sizes.begin());
  for (Index k = 0; k < m; ++k) sizes[n - m + k] = sizes[n + k] = quotient.sizes[kept.pivots[k]];
  PivotScales scales = scales_by_columns(stack.value, sizes, work);
  scales.col = scales.col.part(0, n - m);
  scales.least = tolerance::cancellation / sharp;
  const Index used = eliminate(stack, scales, work, Reach::below).rank;

  quotient.FK = quotient.FK.block(0, 0, K.rows() - used, 2 * m);
  copy(stack.block(used, n - m, quotient.FK.rows(), 2 * m), quotient.FK);
  const Tracked coordinates = product(K.row_range(0, m), quotient.coordinates, work);
  quotient.coordinates = quotient.coordinates.row_range(0, m);
  copy(coordinates, quotient.coordinates);
  std::ranges::copy(entries_at(quotient.states, kept.pivots, work), quotient.states.begin());
  std::ranges::copy(entries_at(quotient.sizes, kept.pivots, work), quotient.sizes.begin());
  quotient.states = quotient.states.part(0, m);
  quotient.sizes = quotient.sizes.part(0, m);
  return n - m;
}

// Wherever the DAE's own E is zero, the entry of K is z times that of F. Returns the ratio that most of the
// negative ones have, by the vote of Boyer and Moore (1991), or zero.
double point_of_constraints(const Equations& equations) {
  double z = 0.0;
  Index lead = 0;
  const auto vote = [&](bool open) {
    for (Index j = 0; j < equations.F.cols(); ++j) {
      for (Index i = 0; i < equations.rows(); ++i) {
        const double F = equations.F(i, j);
        const double K = equations.K(i, j);
        if (!(F * K < 0.0)) continue;
        if (open && lead == 0) z = K / F;
        lead += std::abs(K - z * F) <= tolerance::cancellation * std::abs(K) ? 1 : -1;
      }
    }
    return std::exchange(lead, 0) > 0;
  };
  return vote(true) && vote(false) && std::isnormal(z) ? z : 0.0;
}

void deflate_all(double z, int rounds, Quotient& quotient, Workspace& work) {
  while (rounds > 0 && deflate(z, quotient, work) > 0) --rounds;
}

// The first round at zero, for which columns of Z stand. Z is the null space of the given K. A direction that
// is in no equation at all has left already, and makes one of them dependent.
void deflate_vanishing(Tracked Z, Quotient& quotient, Workspace& work) {
  const Index n = Z.rows();
  const Index last = quotient.states.size();
  const Indices chosen =
      last == n
          ? work.sequence(Z.cols())
          : eliminate_balanced(product(quotient.coordinates, Z, work), Z.cols(), work, Reach::below).pivots;
  const Index count = deflate(0.0, quotient, work);
  if (count > chosen.size()) return;
  for (Index k = 1; k <= count; ++k) {
    copy(Z.value.col_range(chosen[count - k], 1), quotient.modes.col_range(last - k, 1));
    quotient.rounds[last - k].reached = 0;
  }
}

}  // namespace

Quotient without_constraint_modes(const Equations& equations, Span<const Level> sizes, Workspace& work) {
  const Index n = sizes.size();
  Quotient result{tracked_zeros(equations.rows(), 2 * n, work),
                  tracked_zeros(n, n, work),
                  work.sequence(n),
                  work.array<Level>(n),
                  work.matrix(n, n),
                  work.array<Quotient::Rounds>(n)};
  track(equations.F, result.FK.col_range(0, n), sharp);
  track(equations.K, result.FK.col_range(n, n), sharp);
  set_identity(result.coordinates.value);
  set_identity(result.coordinates.terms);
  std::ranges::copy(sizes, result.sizes.begin());
  const double z = point_of_constraints(equations);
  // A round knows its directions only modulo the earlier ones, and each kind should be exact by itself.
  const auto [K, kept] = factor_at(0.0, result, work);
  if (z != 0.0) deflate_all(z, most_rounds, result, work);

  if (kept.rank < n) {
    deflate_vanishing(null_space(K, kept, n, work), result, work);
    deflate_all(0.0, most_rounds - 1, result, work);
  }
  scale(1.0 / sharp, result.FK.terms);
  flush(result.FK);
  result.modes = result.modes.col_range(result.states.size(), n - result.states.size());
  result.rounds = result.rounds.part(result.states.size(), result.modes.cols());
  return result;
}

}  // namespace dkf
