// Dynamic programming in square-root form, the transpose of the filter's step. With z = [x(k); u(k)], the
// cost |L x(k)|^2 of the later stages, and the conditions c' x(k) = 0 under which they are feasible, a stage
// is
//
//   minimize | [ root ] z |^2      subject to   [ E  -B ] z = [ A ] x(k-1).
//            | [ L  0 ]   |                     [ c'  0 ]     [ 0 ]
//
// The equations leave z = particular x(k-1) + free v, and a QR factorization gives the best v and the next L.
//
// The optimum is unique unless some z meets the equations from x(k-1) = 0 and costs nothing, now or later. If
// the stage's own cost leaves that open, the states from which nothing need be paid are tracked as conditions
// of their own. So this is decided from the data, and not from an L whose zeros are rounding.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "algebra/division.h"
#include "algebra/expressions.h"
#include "analysis/decomposition.h"
#include "analysis/rounding.h"
#include "control/conditions.h"
#include "control/law.h"
#include "linalg/error.h"
#include "linalg/qr.h"

namespace dkf::control {
namespace {

using namespace algebra;

// The pivots of a stage's equations are chosen again when a weight has moved by more than this factor.
constexpr double weight_drift = 16.0;

// [top; rows 0], for rows that involve x(k) alone.
Matrix with_rows(ConstMatrixView top, ConstMatrixView rows) {
  return above(top, beside(rows, Matrix(rows.rows(), top.cols() - rows.cols())));
}

Solutions meet(ConstMatrixView J, ConstMatrixView A, ConstVector weights, Workspace& work) {
  return solutions_of(J, above(A, Matrix(J.rows() - A.rows(), A.cols())), weights, work);
}

std::vector<double> column_norms(ConstMatrixView root) {
  std::vector<double> weights(root.cols());
  for (Index j = 0; j < root.cols(); ++j) weights[j] = norm(root.col_range(j, 1));
  if (!all_finite(as_column(ConstVector(weights)))) {
    fail(Failure::overflow, "the cost is beyond the range of a double");
  }
  return weights;
}

// Reflectors keep a light row beside a heavy one only if the heavy ones come first.
Matrix heavy_rows_first(ConstMatrixView M, Index leading_cols) {
  std::vector<double> sizes(M.rows());
  std::vector<Index> order(M.rows());
  std::iota(order.begin(), order.end(), Index{0});
  for (const Index i : order) sizes[i] = max_abs(M.block(i, 0, 1, leading_cols));
  std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return sizes[a] > sizes[b]; });
  Matrix result(M.rows(), M.cols());
  copy_rows(M, order, result);
  return result;
}

// Returns the best z for each x(k-1), and replaces L by the factor of what it costs.
Matrix minimize(ConstMatrixView root, const Solutions& allowed, Matrix& L, Workspace& work) {
  const Index free = allowed.free.cols();
  const Index n = allowed.particular.cols();
  Matrix array = heavy_rows_first(root * beside(allowed.free, allowed.particular), free);
  rotate_to_triangle(array, {}, work);
  const ConstMatrixView R = array.view().row_range(0, std::min(array.rows(), array.cols()));
  require_in_range("the cost", R);
  Matrix best = transpose(R.block(0, free, std::min(free, R.rows()), n));
  if (R.rows() < free || !divide(best, transpose(R.block(0, 0, free, free)))) {
    fail(Failure::numerical, "the cost of a free choice was lost to rounding");
  }
  L = Matrix(R.block(free, free, R.rows() - free, n));
  return allowed.particular - allowed.free * transpose(best);
}

// One stage, and what equal stages before it can use again.
class BackwardStep {
 public:
  BackwardStep(const Model& model, Workspace& work) : problem_(model, work), J_(problem_.J), A_(problem_.A) {
    if (problem_.shape.x_before == problem_.shape.x_after) {
      if (const auto meant = analysis::without_rounding(problem_.dual())) {
        J_ = transpose(meant->pencil.F);
        A_ = transpose(meant->pencil.K.view().row_range(0, problem_.shape.x_before));
        has_rounding_ = true;
      }
    }
    strictly_convex_ = definite() || analysis::has_full_column_rank(above(J_, problem_.W), work);
  }

  [[nodiscard]] Index states() const { return problem_.shape.x_after; }
  // Whether the stage's own cost makes its optimum unique.
  [[nodiscard]] bool strictly_convex() const { return strictly_convex_; }

  // Turns the conditions under which x(k) costs nothing into those on x(k-1).
  void carry_costless(Matrix& conditions, bool repeated, Workspace& work) const {
    if (definite()) return update(conditions, orthonormal_range(transpose(A_), work), repeated);
    Solutions costless =
        meet(with_rows(above(J_, problem_.W), transpose(conditions)), A_, column_norms(problem_.root), work);
    if (costless.free.cols() > 0 && !strictly_convex_) {
      fail(Failure::not_unique,
           "the optimum is not unique: some choice of x and u is free and costs nothing");
    }
    update(conditions, std::move(costless.conditions), repeated);
  }

  // Turns the cost factor L and the conditions of feasibility of x(k) into those of x(k-1).
  StageLaw optimize(Matrix& L, Matrix& feasible, bool repeated, Workspace& work) {
    const Matrix root = with_rows(problem_.root, L);
    std::vector<double> weights = column_norms(root);
    const auto alike = [](double a, double b) { return a <= weight_drift * b && b <= weight_drift * a; };
    if (!allowed_ || !identical(feasible, feasible_) || !std::ranges::equal(weights, weights_, alike)) {
      feasible_ = feasible;
      weights_ = std::move(weights);
      allowed_ = allowed_choices(work);
    }
    Solutions allowed = *allowed_;
    update(feasible, std::move(allowed.conditions), repeated);
    // What is infeasible is projected away, so that rounding does not grow along a trajectory.
    add_product(-1.0, allowed.particular * feasible, transpose(feasible), allowed.particular);
    StageLaw law{minimize(root, allowed, L, work), problem_.shape.inputs};
    require_in_range("the law", law.map);
    return law;
  }

 private:
  [[nodiscard]] bool definite() const { return problem_.root.rows() == problem_.root.cols(); }

  // `repeated` says that all later stages equal this one. The conditions can then only grow in number, and
  // once they do not they are kept, since recomputing them would let rounding turn them.
  static void update(Matrix& conditions, Matrix next, bool repeated) {
    if (!repeated || next.cols() != conditions.cols()) conditions = std::move(next);
  }

  // Entries that may be rounding count, unless the equations are independent only through them.
  Solutions allowed_choices(Workspace& work) const {
    const Matrix J = with_rows(J_, transpose(feasible_));
    if (has_rounding_ && analysis::has_full_column_rank(transpose(J), work)) {
      return meet(with_rows(problem_.J, transpose(feasible_)), problem_.A, weights_, work);
    }
    return meet(J, A_, weights_, work);
  }

  StageProblem problem_;
  Matrix J_;  // these two have zeros for the entries that are rounding
  Matrix A_;
  bool has_rounding_ = false;
  bool strictly_convex_ = false;

  std::optional<Solutions> allowed_;  // for these conditions on x(k), and about these weights
  Matrix feasible_;
  std::vector<double> weights_;
};

// Goes through the stages from the last.
class BackwardWalk {
 public:
  explicit BackwardWalk(const std::vector<const Model*>& stages)
      : stages_(stages), k_(std::ssize(stages) + 1) {}

  BackwardStep& next(Workspace& work) {
    --k_;
    const bool same = step_ && stages_[k_ - 1] == stages_[k_];
    repeated_ = same && (repeated_ || k_ + 1 == std::ssize(stages_));
    if (!same || !step_) step_.emplace(*stages_[k_ - 1], work);
    return *step_;
  }
  [[nodiscard]] Index stage() const { return k_; }
  [[nodiscard]] bool repeated() const { return repeated_; }

 private:
  const std::vector<const Model*>& stages_;
  Index k_;
  std::optional<BackwardStep> step_;
  bool repeated_ = false;
};

}  // namespace

Law solve_finite(const std::vector<const Model*>& stages) {
  Workspace work;
  Law law;
  law.stages.resize(stages.size());
  BackwardWalk walk(stages);
  BackwardWalk costless_walk(stages);  // follows only as far as some stage needs it
  Matrix costless;
  while (walk.stage() > 1) {
    try {
      BackwardStep& step = walk.next(work);
      const Index n = step.states();
      if (walk.stage() == std::ssize(stages)) {
        law.cost_factor.reset(0, n);
        law.conditions = costless = Matrix(n, 0);
      }
      if (law.cost_factor.cols() != n) {
        fail(Failure::size, "x has ", n, " entries but the next stage's A has ", law.cost_factor.cols(),
             " columns");
      }
      while (!step.strictly_convex() && costless_walk.stage() > walk.stage()) {
        const BackwardStep& later = costless_walk.next(work);
        later.carry_costless(costless, costless_walk.repeated(), work);
      }
      law.stages[walk.stage() - 1] = step.optimize(law.cost_factor, law.conditions, walk.repeated(), work);
    } catch (const Error& error) {
      fail(error.kind(), "at stage ", walk.stage(), ", ", error.what());
    }
  }
  return law;
}

}  // namespace dkf::control
