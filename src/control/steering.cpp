#include "control/steering.h"

#include <algorithm>
#include <utility>

#include "algebra/expressions.h"
#include "linalg/error.h"
#include "linalg/householder.h"

namespace dkf::control {
namespace {

using namespace algebra;

// Makes as many leading rows of the array lower triangular as `rows` has, and exchanges both alike. The
// longest goes first, so that a row that is hard to meet is never added to an easier one.
void triangularize_longest_first(MatrixView array, MatrixView rows, Workspace& work) {
  for (Index k = 0; k < rows.rows(); ++k) {
    const Workspace::Frame frame(work);
    const MatrixView rest = array.block(k, k, array.rows() - k, array.cols() - k);
    const Vector lengths = work.row_norms_of(rest.row_range(0, rows.rows() - k));
    const Index longest = k + (std::ranges::max_element(lengths) - lengths.begin());
    swap_rows(array, k, longest);
    swap_rows(rows, k, longest);
    triangularize(rest, 1, work);
  }
}

}  // namespace

// The conditions and the later effort are rows x(k) = slack e(k). With G = [rows choices, -slack] = [T 0] Q',
// the least [f; e(k)] that meets them is -Q [inverse(T) rows unsteered x(k-1); 0].
Steering steer(Matrix unsteered, ConstMatrixView choices, ConstMatrixView conditions, Matrix& H,
               Workspace& work) {
  const Index n = conditions.cols();
  const Index reached = conditions.rows();
  const Index later = H.rows();
  const Index count = reached + later;
  const Index width = choices.cols() + later;
  const ConstMatrixView moves = choices.row_range(0, n);
  Matrix rows = above(conditions, H);
  Matrix slack = above(Matrix(reached, later), Matrix::identity(later));
  for (Index i = 0; i < count; ++i) {
    const double shrink = 1.0 / std::max(row_norm(rows, i), 0x1p-500);
    scale(shrink, rows.view().row_range(i, 1));
    scale(shrink, slack.view().row_range(i, 1));
  }
  Matrix array = above(beside(rows * moves, -1.0 * std::move(slack)), Matrix::identity(width));
  triangularize_longest_first(array, rows, work);
  H = rows * unsteered.view().row_range(0, n);
  solve_lower(array.view().block(0, 0, count, count), H);
  if (!all_finite(H))
    fail(Failure::overflow, "the cost of the later conditions is beyond the range of a double");
  Matrix shares = -1.0 * Matrix(array.view().block(count, 0, width, count));

  if (const Index before = H.cols(); count > before) {
    Matrix both = above(transpose(H), shares);
    compress(both, before, work);
    H = transpose(both.view().block(0, 0, before, before));
    shares = Matrix(both.view().block(before, 0, width, before));
  }
  return {std::move(unsteered), choices * shares.view().row_range(0, choices.cols()),
          Matrix(shares.view().row_range(choices.cols(), later))};
}

}  // namespace dkf::control
