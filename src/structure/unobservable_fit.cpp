#include "structure/unobservable_fit.h"

#include <cmath>

#include "kernels/kernels.h"
#include "linalg/dense.h"
#include "structure/thresholds.h"
#include "structure/unknown.h"

namespace dkf {
namespace {

// A step solves for all the entries of V at once. These bounds keep it within a filter's scratch memory, and
// to some tens of milliseconds.
constexpr Index most_directions = 8;
constexpr Index most_entries = 256;
constexpr int most_steps = 4;

struct Subspace {
  const Equations& equations;
  ConstMatrixView V;
  ConstMatrixView terms;
  ConstIndices free;  // the rows in which V is the identity
  Span<const Level> sizes;
  double least;
};

Transition transition_of(const Subspace& space, double roundings, Workspace& work) {
  const Tracked V{work.copy_of(space.V), work.copy_of(space.terms)};
  scale(roundings, V.terms);
  const Span<Level> sizes = work.array<Level>(V.cols());
  for (Index f = 0; f < V.cols(); ++f) sizes[f] = space.sizes[space.free[f]];
  return transition_on(space.equations, V, sizes, space.least / roundings, roundings, work);
}

// Solves F dV M - K dV + F V dM = K V - F V M. dV is zero in the free rows, and there the result holds dM.
MatrixView newton_step(const Subspace& space, ConstMatrixView M, Workspace& work) {
  const ConstMatrixView F = space.equations.F;
  const ConstMatrixView K = space.equations.K;
  const Index rows = F.rows();
  const Index n = space.V.rows();
  const Index h = space.V.cols();
  const ConstMatrixView FV = kernels::product(F, space.V, work);
  const MatrixView residual = kernels::product(K, space.V, work);
  add(-1.0, kernels::product(FV, M, work), residual);

  const Tracked system = tracked_zeros(rows * h, n * h + 1, work);
  const Span<Level> sizes = work.array<Level>(n * h);
  for (Index f = 0; f < h; ++f) {
    const auto entries = [&](Index equation, Index j) {
      return system.value.block(equation * rows, f * n + j, rows, 1);
    };
    for (Index j = 0; j < n; ++j) {
      sizes[f * n + j] = space.sizes[j] - space.sizes[space.free[f]];
      if (j == space.free[f] || space.V(j, f) == 0.0) continue;
      for (Index g = 0; g < h; ++g) add(M(f, g), F.col_range(j, 1), entries(g, j));
      add(-1.0, K.col_range(j, 1), entries(f, j));
    }
    for (Index g = 0; g < h; ++g) copy(FV.col_range(g, 1), entries(f, space.free[g]));
    copy(residual.col_range(f, 1), system.value.block(f * rows, n * h, rows, 1));
  }
  for (Index j = 0; j < system.cols(); ++j) {
    for (Index i = 0; i < system.rows(); ++i) system.terms(i, j) = std::abs(system.value(i, j));
  }
  const Echelon echelon =
      eliminate(system, scales_by_columns(system.value.col_range(0, n * h), sizes, work), work);
  return {solution_of(system, echelon, n * h, work).value.data(), n, h, n};
}

}  // namespace

Transition transition_on(const Equations& equations, Tracked V, Span<const Level> sizes, double least,
                         double roundings, Workspace& work) {
  const Index h = V.cols();
  const Tracked both = tracked_zeros(equations.rows(), 2 * h, work);
  add_product(1.0, tracked(equations.F, work, roundings), V, both.col_range(0, h));
  add_product(1.0, tracked(equations.K, work, roundings), V, both.col_range(h, h));
  // Rows count by their terms: that of a sensor holds nothing but the error of V.
  PivotScales scales = scales_by_columns(both.terms.col_range(0, h), sizes, work);
  scales.least = least;
  const Echelon echelon = eliminate(both, scales, work);
  return {solution_of(both, echelon, h, work), null_space(both, echelon, h, work),
          is_zero(both.value.row_range(echelon.rank, both.rows() - echelon.rank))};
}

bool make_invariant(const Equations& equations, Tracked constraints, const Echelon& echelon,
                    Span<const Level> sizes, double least, Workspace& work) {
  const Index n = constraints.cols();
  const Index h = n - echelon.rank;
  if (h == 0) return true;
  const int steps = h <= most_directions && n * h <= most_entries ? most_steps : 0;
  for (int step = 0;; ++step) {
    const Workspace::Frame frame(work);
    const ConstMatrixView V = null_space(constraints, echelon, n, work).value;
    const Subspace space{equations,
                         V,
                         step < steps ? work.abs_of(V) : tracked_by_rows(V, sizes, work).terms,
                         free_columns(echelon, n, work),
                         sizes,
                         least};
    const Transition transition = transition_of(space, step < steps ? tolerance::fitted : 1.0, work);
    if (transition.fits || step == steps) return transition.fits;
    const ConstMatrixView change = newton_step(space, transition.M.value, work);
    for (Index f = 0; f < h; ++f) {
      for (Index k = 0; k < echelon.rank; ++k)
        constraints.value(k, space.free[f]) -= change(echelon.pivots[k], f);
    }
    flush(constraints);
  }
}

}  // namespace dkf
