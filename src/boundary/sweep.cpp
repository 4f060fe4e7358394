#include "boundary/sweep.h"

#include "boundary/innovations.h"
#include "boundary/rotations.h"
#include "boundary/thresholds.h"
#include "linalg/dense.h"
#include "linalg/elimination.h"
#include "linalg/error.h"
#include "linalg/householder.h"

namespace dkf::boundary {
namespace {

// The front above the stage, with the columns [M W Z b].
struct Stack {
  Tracked all;
  Index variables = 0;
  Index noises = 0;
  Index roundings = 0;
};

// A factor of a covariance is only as good as the largest entry of each row.
void track_noise(ConstMatrixView factor, ConstVector terms, Tracked target) {
  copy(factor, target.value);
  for (Index j = 0; j < factor.cols(); ++j)
    std::copy(terms.begin(), terms.end(), target.terms.col(j).begin());
}

Stack stacked(Front& front, const Stage& stage, Workspace& work) {
  const Index t = front.T.value.rows();
  const Index variables = stage.M.cols();
  const Index old_noises = front.L.cols();
  const Index noises = old_noises + stage.W.cols();
  const Index roundings = front.follows_rounding ? t + stage.rows() : 0;
  const Tracked all = tracked_zeros(t + stage.rows(), variables + noises + roundings + 1, work);
  const MatrixView Z = all.value.col_range(variables + noises, roundings);
  set_identity(Z);
  if (t > 0) {
    copy(front.T.view().col_range(0, stage.before), all.block(0, 0, t, stage.before));
    copy(front.T.view().col_range(stage.before, stage.copies()),
         all.block(0, stage.before + stage.after, t, stage.copies()));
    track_noise(front.L, front.L_terms, all.block(0, variables, t, old_noises));
    if (!front.Z.empty() && max_abs(front.Z) < threshold::lost_rounding) copy(front.Z, Z.block(0, 0, t, t));
    copy(front.b.view(), all.block(0, all.cols() - 1, t, 1));
  }
  const Tracked own = all.row_range(t, stage.rows());
  const Vector W_terms = work.vector(stage.rows());
  for (Index i = 0; i < stage.rows(); ++i) W_terms[i] = max_abs(stage.W.row_range(i, 1));
  track(stage.M, own.col_range(0, variables));
  track_noise(stage.W, W_terms, own.col_range(variables + old_noises, stage.W.cols()));
  copy(stage.b, own.col_range(own.cols() - 1, 1));
  return {all, variables, noises, roundings};
}

// The right sides of the stack from its last row to its first, and below them rows that follow ε.
RightSides reversed_sides(const Stack& stack, Index old_noises, Workspace& work) {
  const Index rows = stack.all.rows();
  const RightSides sides(rows + old_noises, stack.noises, stack.roundings, work);
  const Index width = stack.noises + stack.roundings + 1;
  for (Index i = 0; i < rows; ++i) {
    const Tracked row = stack.all.block(rows - 1 - i, stack.variables, 1, width);
    copy(row.value, sides.all().block(i, 0, 1, width));
    // The most precise noisy row has noise of size one, so a trace far below that is rounding, whatever made
    // it.
    const double terms = max_abs(row.terms.col_range(0, stack.noises));
    sides.W_terms()[i] = terms > 0.0 ? std::max(terms, 1.0 / tolerance::inherited_error) : 0.0;
    sides.b_terms()[i] = row.terms(0, width - 1);
  }
  set_identity(sides.W().block(rows, 0, old_noises, old_noises));
  return sides;
}

void drop_faded(Tracked part) {
  for (Index i = 0; i < part.rows(); ++i) {
    const bool gone = max_abs(part.value.row_range(i, 1)) < threshold::faded;
    for (Index j = 0; j < part.cols(); ++j) {
      if (gone || std::abs(part.value(i, j)) < threshold::underflow)
        part.value(i, j) = part.terms(i, j) = 0.0;
    }
  }
}

// The stack after both kinds of rotation.
struct Compressed {
  Index eliminated = 0;  // the leading variables, which the stage leaves behind
  Indices pivots;        // of the first rows
  Tracked M;
  // Their rows are those of M from the last pivot to the first, and then those of ε. W is in [ε⁺; ρ].
  ConstMatrixView W;
  ConstMatrixView b;
  Index front_noises = 0;
};

// Back substitution. Each column of X is a variable, in terms of [z⁺; ε⁺; ρ; 1; λ].
void fill_link(const Compressed& c, Index before, Index copies, StageLink& link, Workspace& work) {
  const Index rank = c.pivots.size();
  const Index kept = c.M.cols() - c.eliminated;
  const Index noises = c.W.cols();
  const Index constant = kept + noises;
  const Indices free = free_columns({rank, c.pivots, {}}, c.eliminated, work);
  const Index z = before + copies;
  const Index old_noises = c.W.rows() - rank;
  const Tracked X = tracked_zeros(constant + 1 + free.size(), z + old_noises, work);
  const auto set_one = [&](Index i, Index j) { X.value(i, j) = X.terms(i, j) = 1.0; };
  const auto set_right_side = [&](Index row, Index j) {
    track(work.transpose_of(c.W.row_range(row, 1)), X.block(kept, j, noises, 1));
    track(c.b.row_range(row, 1), X.block(constant, j, 1, 1));
  };
  for (Index f = 0; f < free.size(); ++f) set_one(constant + 1 + f, free[f]);
  for (Index j = c.eliminated; j < z; ++j) set_one(kept - (z - j), j);
  for (Index j = 0; j < old_noises; ++j) set_right_side(rank + j, z + j);
  for (Index k = rank - 1; k >= 0; --k) {
    const Workspace::Frame frame(work);
    const Index j = c.pivots[k];
    const Tracked row = transpose_of(c.M.row_range(k, 1), work);
    const double pivot = std::exchange(row.value(j, 0), 0.0);
    const double doubt = row.terms(j, 0) / std::abs(pivot);
    const Tracked variable = X.col_range(j, 1);
    copy(row.row_range(c.eliminated, kept), variable.row_range(0, kept));
    scale(-1.0, variable.value);
    set_right_side(rank - 1 - k, j);
    add_product(-1.0, X.col_range(0, c.eliminated), row.row_range(0, c.eliminated), variable);
    for (Index i = 0; i < X.rows(); ++i) {
      variable.value(i, 0) /= pivot;
      variable.terms(i, 0) =
          std::max(variable.terms(i, 0) / std::abs(pivot), doubt * std::abs(variable.value(i, 0)));
    }
  }
  const Tracked rows = transpose_of(X, work);
  const Index mapped = kept + c.front_noises;
  link.map.assign(rows.col_range(0, mapped));
  link.own.assign(rows.value.col_range(mapped, constant + 1 - mapped));
  swap_cols(link.own, 0, link.own.cols() - 1);
  link.free.assign(rows.block(0, constant + 1, z, free.size()));
}

// Row i of the sides belongs to the row of T that is i from its end.
void renew(Front& front, Tracked T, ConstMatrixView L, ConstMatrixView Z, const RightSides& sides,
           Index first) {
  const Index t = T.rows();
  inherit(T, front.T);
  front.L.reshape(t, L.cols());
  front.L_terms.resize(static_cast<std::size_t>(t));
  front.Z.reshape(Z.cols(), Z.cols());
  front.b.value.reshape(t, 1);
  front.b.terms.reshape(t, 1);
  for (Index i = 0; i < t; ++i) {
    const Index row = t - 1 - i;
    const double terms = sides.W_terms()[first + i];
    const double noise = max_abs(L.row_range(i, 1));
    const bool exact = noise < std::max(tolerance::cancellation * terms, threshold::faded);
    for (Index j = 0; j < L.cols(); ++j)
      front.L(row, j) = exact || std::abs(L(i, j)) < threshold::underflow ? 0.0 : L(i, j);
    Vector(front.L_terms)[row] = exact ? 0.0 : std::min(terms, tolerance::inherited_error * noise);
    for (Index j = 0; j < Z.cols(); ++j)
      front.Z(row, j) = std::abs(Z(i, j)) < threshold::underflow ? 0.0 : Z(i, j);
    front.b.value(row, 0) = sides.b()(first + i, 0);
    front.b.terms(row, 0) = sides.b_terms()[first + i];
  }
}

// Drops the first `used` columns, and rotates the others until the first `count` rows reach as few as they
// can.
MatrixView compressed(MatrixView factor, Index used, Index count, Workspace& work) {
  const MatrixView rest = factor.col_range(used, factor.cols() - used);
  if (rest.cols() > count) compress(rest, count, work);
  return rest;
}

}  // namespace

void inherit(Tracked source, TrackedMatrix& target) {
  target.assign(source);
  for (Index j = 0; j < source.cols(); ++j) {
    for (Index i = 0; i < source.rows(); ++i) {
      const double size = std::abs(source.value(i, j));
      if (size > 0.0 && size <= threshold::least_pivot * source.terms(i, j)) continue;
      target.terms(i, j) = std::min(source.terms(i, j), tolerance::inherited_error * size);
    }
  }
}

Findings advance(Front& front, const Stage& stage, bool last, StageLink* link, Workspace& work) {
  const Workspace::Frame frame(work);
  Stack stack = stacked(front, stage, work);
  const Index rows = stack.all.rows();
  const Index eliminated = last ? stack.variables : stage.before;

  // The rows. Those that reach x come before those on the copy alone, which later stages then leave in peace.
  const Tracked columns = transpose_of(stack.all, work);
  Index done = 0;
  const auto compress_rows = [&](Index first, Index count, PivotChoice which) {
    const Indices pivots = rotate_to_echelon(columns.block(first, done, columns.rows() - first, rows - done),
                                             count, stack.variables - first, which, work);
    done += pivots.size();
    return pivots;
  };
  const Indices pivots = compress_rows(0, eliminated, PivotChoice::all);
  if (!last) {
    compress_rows(stage.before, stage.after, PivotChoice::sure);
    compress_rows(stage.before, stage.after + stage.copies(), PivotChoice::all);
  }
  stack.all = transpose_of(columns, work);

  // The noises.
  const Index t = done - pivots.size();
  const Index bare = rows - done;
  const RightSides sides = reversed_sides(stack, link != nullptr ? front.L.cols() : 0, work);
  const Conditioning found = condition(sides, bare, work);
  const Index below = sides.all().rows() - bare;
  const MatrixView W = compressed(sides.W().row_range(bare, below), found.innovations, t, work);
  const Index front_noises = std::min(t, W.cols());
  if (!all_finite(stack.all.value) || !all_finite(sides.b())) {
    fail(Failure::overflow,
         "the data of the boundary problem are too large for its noise, beyond the range of a double");
  }
  if (link != nullptr) {
    fill_link({eliminated, pivots, stack.all.col_range(0, stack.variables), W.row_range(t, below - t),
               sides.b().row_range(bare + t, below - t), front_noises},
              stage.before, stage.copies(), *link, work);
  }
  if (!last) {
    const Tracked T = stack.all.block(pivots.size(), eliminated, t, stack.variables - eliminated);
    drop_faded(T.col_range(0, stage.after));
    drop_faded(T.col_range(stage.after, stage.copies()));
    const MatrixView Z =
        front.follows_rounding
            ? compressed(sides.Z().row_range(bare, t), found.redundant, t, work).col_range(0, t)
            : MatrixView();
    renew(front, T, W.block(0, 0, t, front_noises), Z, sides, bare);
    front.follows_rounding = front.follows_rounding || found.redundant > 0;
  }
  return {eliminated - pivots.size(), found.redundant, found.mismatch};
}

}  // namespace dkf::boundary
