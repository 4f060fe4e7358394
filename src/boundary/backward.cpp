#include "boundary/backward.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "boundary/innovations.h"
#include "linalg/dense.h"
#include "linalg/error.h"
#include "linalg/householder.h"
#include "structure/unknown.h"

namespace dkf::boundary {
namespace {

// C += A B
void accumulate(ConstMatrixView A, ConstMatrixView B, MatrixView C) {
  for (Index j = 0; j < B.cols(); ++j) {
    for (Index k = 0; k < A.cols(); ++k) {
      if (B(k, j) != 0.0) add(B(k, j), A.col_range(k, 1), C.col_range(j, 1));
    }
  }
}

// The columns [before; after; copy] of a stage, from z = [before; copy] and z⁺ = [after; copy].
MatrixView variables_of(const Stage& stage, ConstMatrixView z, ConstMatrixView later, Workspace& work) {
  const MatrixView result = work.matrix(stage.M.cols(), z.cols());
  copy(z.row_range(0, stage.before), result.row_range(0, stage.before));
  if (stage.after > 0)
    copy(later.row_range(0, stage.after), result.block(stage.before, 0, stage.after, later.cols()));
  copy(z.row_range(stage.before, stage.copies()),
       result.row_range(stage.before + stage.after, stage.copies()));
  return result;
}

// Rotations follow an unknown direction only to the rounding of its largest part. Where it has decayed below
// that, or grown beyond the range of a double, it no longer satisfies the stage.
bool directions_hold(const Stage& stage, ConstMatrixView N, Workspace& work) {
  const MatrixView residual = work.matrix(stage.rows(), N.cols());
  accumulate(stage.M, N, residual);
  const Index states = stage.before + stage.after;
  for (Index j = 0; j < N.cols(); ++j) {
    const double own = max_abs(N.block(0, j, states, 1));
    const double copied = max_abs(N.block(states, j, stage.copies(), 1));
    for (Index i = 0; i < stage.rows(); ++i) {
      const double terms = own * max_abs(stage.M.block(i, 0, 1, states)) +
                           copied * max_abs(stage.M.block(i, states, 1, stage.copies()));
      if (std::abs(residual(i, j)) > tolerance::half_the_digits * terms) return false;
    }
  }
  return true;
}

// What the means leave of each row is its noise, [w; -v].
ConstVector noise_left_by(ConstVector mean, const Stage& stage, Workspace& work) {
  const Vector result = work.vector(stage.rows());
  add(-1.0, stage.b.value, as_column(result));
  accumulate(stage.M, as_column(mean), as_column(result));
  return result;
}

Basis basis_of(Tracked directions, Workspace& work) {
  const Vector spread = work.vector(directions.rows());
  std::fill(spread.begin(), spread.end(), 1.0);
  return reveal(directions, spread, work);
}

}  // namespace

BackSubstitution::BackSubstitution(Chain& chain, Trajectory& trajectory)
    : chain_(chain),
      trajectory_(trajectory),
      factors_(trajectory.contents().covariances || trajectory.contents().cross),
      time_(trajectory.last_time()),
      X_(0, 1) {}

void BackSubstitution::retreat(Index k, StageLink& link, Workspace& work) {
  const Workspace::Frame frame(work);
  const Stage stage = chain_.stage(k, work);
  const Index z = stage.before + stage.copies();
  const bool advances = chain_.advances(k);

  const Index fresh = factors_ ? link.own.cols() - 1 : 0;
  const MatrixView X = work.matrix(link.own.rows(), X_.cols() + fresh);
  copy(link.own.view().col_range(0, 1), X.col_range(0, 1));
  copy(link.own.view().col_range(1, fresh), X.col_range(X_.cols(), fresh));
  accumulate(link.map.value, X_, X);

  const Index directions = N_.value.cols();
  const Tracked N = tracked_zeros(z, directions + link.free.value.cols(), work);
  add_product(1.0, link.map.view().block(0, 0, z, N_.value.rows()), N_.view(), N.col_range(0, directions));
  copy(link.free.view(), N.col_range(directions, link.free.value.cols()));
  if (!all_finite(X) || !all_finite(N.value)) {
    fail(Failure::overflow, "the solution is beyond the range of a double at time ", time_);
  }
  if (N.cols() > 0 && !directions_hold(stage, variables_of(stage, N.value, N_.value, work), work)) {
    fail(Failure::numerical, "at time ", time_,
         " a mode has grown or decayed further than a double can follow. Determine it at the end where it is "
         "largest, or give it a prior if it decays");
  }
  const ConstVector mean = variables_of(stage, X.col_range(0, 1), X_.view().col_range(0, 1), work).col(0);
  const ConstVector noise = noise_left_by(mean, stage, work);
  check_exact_rows(stage, mean, noise, work);
  if (k == 0) return;

  if (k == chain_.stages() - 1) {
    store_estimate(stage, X, N, work);
  } else {
    if (trajectory_.contents().noises) store_noises(stage, advances, noise);
    if (advances) {
      --time_;
      store_estimate(stage, X, N, work);
    }
  }
  keep(X, N, work);
}

void BackSubstitution::store_estimate(const Stage& stage, ConstMatrixView X, Tracked N, Workspace& work) {
  const Workspace::Frame frame(work);
  const Index n = stage.before;
  const auto to_user_units = [&](MatrixView rows) {
    for (Index j = 0; j < rows.cols(); ++j) {
      for (Index i = 0; i < n; ++i) rows(i, j) = std::ldexp(rows(i, j), chain_.exponent(stage.variables[i]));
    }
  };
  const MatrixView own = work.copy_of(X.row_range(0, n));
  to_user_units(own);
  if (N.cols() > 0) {
    // The rank is decided in the scaled units, and the pivots are then chosen again in the user's.
    const Basis scaled = basis_of(N.row_range(0, n), work);
    const Tracked directions = scaled.columns.col_range(0, scaled.rank());
    to_user_units(directions.value);
    to_user_units(directions.terms);
    const Basis basis = basis_of(directions, work);
    const MatrixView orthonormal = basis.columns.value.col_range(0, basis.rank());
    orthonormalize(orthonormal);
    project_off(orthonormal, own);
    if (basis.rank() > 0) trajectory_.set_unknown(time_, orthonormal);
  }

  const EstimateView<double> estimate = trajectory_.at(time_);
  copy(own.col_range(0, 1), as_column(estimate.mean));
  const ConstMatrixView factor = own.col_range(1, own.cols() - 1);
  const auto store_product = [&](ConstMatrixView left, MatrixView target) {
    if (target.empty()) return;
    fill(target, 0.0);
    accumulate(left, work.transpose_of(factor.col_range(0, left.cols())), target);
  };
  store_product(factor, estimate.covariance);
  const MatrixView cross = time_ < trajectory_.last_time() ? trajectory_.at(time_ + 1).cross : MatrixView();
  store_product(later_, cross);
  if (!all_finite(own) || !all_finite(estimate.covariance) || !all_finite(cross)) {
    fail(Failure::overflow, "the solution or its covariance is beyond the range of a double at time ", time_);
  }
  later_.assign(factor.row_range(0, trajectory_.contents().cross ? n : 0));
  readings_left_ = estimate.v.size();
}

// A wrong rank decision leaves no other trace than a combination of rows that has no noise, and fails.
void BackSubstitution::check_exact_rows(const Stage& stage, ConstVector mean, ConstVector noise,
                                        Workspace& work) {
  const Workspace::Frame frame(work);
  largest_term_ = std::max(largest_term_, max_abs(stage.M) * max_abs(as_column(mean)));
  if (stage.W.cols() >= stage.rows()) return;
  const RightSides sides(stage.rows(), stage.W.cols(), 0, work);
  copy(stage.W, sides.W());
  copy(as_column(noise), sides.b());
  for (Index i = 0; i < stage.rows(); ++i) {
    sides.W_terms()[i] = max_abs(stage.W.row_range(i, 1));
    sides.b_terms()[i] = std::max(largest_term_, stage.b.terms(i, 0));
  }
  mismatch_ = std::max(mismatch_, condition(sides, stage.rows(), work).mismatch);
}

void BackSubstitution::store_noises(const Stage& stage, bool advances, ConstVector left) {
  const auto noise = [&](Index row) {
    return is_zero(stage.W.row_range(row, 1)) ? 0.0 : std::ldexp(left[row], -stage.row_scales[row]);
  };
  const EstimateView<double> estimate = trajectory_.at(time_);
  for (Index i = 0; advances && i < estimate.w.size(); ++i) estimate.w[i] = noise(i);
  Index row = stage.rows();
  for (Index i = stage.y.size() - 1; i >= 0; --i) {
    estimate.v[--readings_left_] =
        std::isnan(stage.y[i]) ? std::numeric_limits<double>::quiet_NaN() : -noise(--row);
  }
}

// Takes the unknown directions out of X, so that nothing grows along them, and compresses its factor.
void BackSubstitution::keep(MatrixView X, Tracked N, Workspace& work) {
  const Basis basis = basis_of(N, work);
  inherit(basis.columns.col_range(0, basis.rank()), N_);
  const MatrixView amounts = work.matrix(basis.rank(), X.cols());
  copy_rows(X, basis.pivots, amounts);
  scale(-1.0, amounts);
  accumulate(N_.value, amounts, X.row_range(0, N.rows()));

  const Index rows = X.rows() + later_.rows();
  const Index columns = X.cols() - 1;
  const MatrixView both = work.matrix(rows, X.cols());
  copy(X, both.row_range(0, X.rows()));
  copy(later_, both.block(X.rows(), 1, later_.rows(), later_.cols()));
  if (columns > rows) compress(both.col_range(1, columns), rows, work);
  const Index width = std::min(columns, rows);
  X_.assign(both.block(0, 0, X.rows(), width + 1));
  later_.assign(both.block(X.rows(), 1, later_.rows(), width));
}

}  // namespace dkf::boundary
