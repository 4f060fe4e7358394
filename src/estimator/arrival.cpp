#include "estimator/arrival.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "filter/estimate.h"
#include "linalg/covariance.h"
#include "linalg/tolerances.h"
#include "sparse/memory.h"
#include "sparse/whitening.h"
#include "storage/checkpoint.h"

namespace dkf::estimator {
namespace {

using enum Part;

// Up to this many states the filter sets aside memory for all its paths, so that no step allocates.
constexpr Index most_reserved = 128;

// A model of the right shape. Its one input is 1, so that B holds the constant terms.
Model placeholder(const System& system) {
  const Index n = system.states;
  const Index l = system.equations;
  const Index p = system.readings;
  require_memory(8.0 * sizeof(double) * (n + l + p) * n);
  Model model;
  const auto define = [&](Part part, Index rows, Index cols) {
    const MatrixView entries = model.define(part, rows, cols);
    fill(entries, 0.0);
    for (Index i = 0; i < std::min(rows, cols); ++i) entries(i, i) = 1.0;
  };
  define(E, l, n);
  define(A, l, n);
  define(B, l, 1);
  define(Q, l, l);
  define(C, p, n);
  define(R, p, p);
  define(S, l, p);
  model.unset(S);
  return model;
}

Matrix dense_copy(const RowMatrix& A) {
  Matrix result(A.rows(), A.cols());
  for (Index i = 0; i < A.rows(); ++i)
    for_each_entry(A.pattern, i, [&](Index e, Index j) { result(i, j) = A.values[e]; });
  return result;
}

void store_rows(ConstMatrixView W, Prior& prior) {
  prior.W.clear(W.cols());
  prior.noisy_rows = 0;
  for (Index i = 0; i < W.rows(); ++i) {
    for (Index j = 0; j < W.cols(); ++j) prior.W.add(j, W(i, j));
    prior.W.end_row();
    prior.noisy_rows += prior.kinds[i] == Row::noisy && !is_zero(W.row_range(i, 1)) ? 1 : 0;
  }
}

}  // namespace

Arrival::Arrival(const System& system) : model_(placeholder(system)), filter_(model_) {
  if (system.states <= most_reserved) filter_.reserve_all();
}

Arrival::Arrival(const System& system, ConstVector x0, const RowMatrix* P0) : Arrival(system) {
  const Index n = system.states;
  if (P0 == nullptr) return;
  if (P0->rows() == n) {
    filter_.reset(x0, dense_copy(*P0));
    return;
  }
  const Index known = P0->rows();
  Summary summary{Matrix(as_column(x0)), Matrix(n, n), Matrix(n, n - known)};
  Workspace work;
  factor_covariance("P0", dense_copy(*P0), summary.L.block(0, 0, known, known), work);
  set_identity(summary.N.block(known, 0, n - known, n - known));
  restore_belief(std::move(summary.mean), std::move(summary.L), std::move(summary.N), filter_);
}

Arrival::Arrival(const System& system, Summary summary) : Arrival(system) {
  restore_belief(std::move(summary.mean), std::move(summary.L), std::move(summary.N), filter_);
}

// The residuals are constants + J [x(k-1); x(k)]. A linear model gives its constants at zero, with no
// cancellation.
void Arrival::linearize(const Window& window, Vector constants, Workspace& work) {
  const Stage& stage = window.stages.front();
  const Noise& noise = stage.noise();
  const Index n = window.n;
  const Index l = stage.first_reading();
  const Index p = noise.rows() - l;
  const double* jacobian = window.jacobian(stage, window.linearized);
  const double* x = window.linearized.states.data();
  const MatrixView J = work.matrix(l + p, 2 * n);
  const MatrixView covariance = work.matrix(l + p, l + p);
  for (Index i = 0; i < l + p; ++i) {
    constants[i] = window.linearized.residuals[i];
    for_each_entry(noise.raw_pattern(), i, [&](Index e, Index j) {
      J(i, j) = jacobian[e];
      constants[i] -= jacobian[e] * x[(stage.state - 1) * n + j];
    });
    const double weight = window.weights.empty() ? 1.0 : window.weights[i];
    for_each_entry(noise.covariance().pattern, i,
                   [&](Index e, Index j) { covariance(i, j) = noise.covariance().values[e] / weight; });
    covariance(i, i) = std::max(covariance(i, i), 0.0) + (window.slack.empty() ? 0.0 : window.slack[i]);
  }
  if (stage.system->linear)
    stage.system->evaluate(window.point(stage, work.vector(2 * n)), {constants.data(), nullptr, true}, work);
  copy_negated(J.block(l, n, p, n), model_.define(C, p, n));
  model_.set(R, covariance.block(l, l, p, p));
  is_zero(covariance.block(0, l, l, p)) ? model_.unset(S) : model_.set(S, covariance.block(0, l, l, p));
  if (!stage.advances) return;
  model_.set(E, J.block(0, n, l, n));
  copy_negated(J.block(0, 0, l, n), model_.define(A, l, n));
  copy_negated(as_column(constants.part(0, l)), model_.define(B, l, 1));
  model_.set(Q, covariance.block(0, 0, l, l));
}

void Arrival::take(Window& window, Workspace& work) {
  const Workspace::Frame frame(work);
  const Stage& stage = window.stages.front();
  const Vector constants = work.vector(stage.noise().rows());
  linearize(window, constants, work);
  const Score before = score_of(filter_);
  const ConstVector y = constants.part(stage.first_reading(), stage.system->readings);
  const std::array one{1.0};
  try {
    filter_.set_model(model_);
    stage.advances ? filter_.step(y, one) : filter_.observe(y, one);
  } catch (const Error& error) {
    fail(error.kind(), "as time ", window.first_time + stage.state, " leaves the window, ", error.what());
  }
  window.summarized = true;
  const Score after = score_of(filter_);
  window.past_cost += after.residual - before.residual + window.leaving_excess;
  window.past_freedom += after.degrees_of_freedom - before.degrees_of_freedom;
}

void Arrival::store_prior(Prior& prior) const {
  with_resolved(filter_, [&](const Resolved& belief, Workspace& work) {
    const Index n = belief.mean.rows();
    const MatrixView factor = work.copy_of(belief.factor);
    for (Index i = 0; i < n; ++i) {
      // A deviation that the mean cannot resolve would only turn its rounding into cost.
      if (row_norm(factor, i) <= tolerance::zero_mean * std::abs(belief.mean(i, 0)))
        fill(factor.row_range(i, 1), 0.0);
    }
    const MatrixView W = work.matrix(n, n);
    prior.kinds.resize(n);
    sparse::whiten(factor, belief.N, {}, W, prior.kinds, work);
    store_rows(W, prior);
    prior.mean.assign(belief.mean.col(0).begin(), belief.mean.col(0).end());
  });
}

Arrival::Summary Arrival::summary() const {
  return with_resolved(filter_, [](const Resolved& belief, Workspace& work) {
    return Summary{Matrix(belief.mean), Matrix(square_factor(belief, work)), Matrix(belief.N)};
  });
}

void Arrival::make_full(Prior& prior) {
  const Index n = prior.W.cols();
  Matrix W(n, n);
  copy(dense_copy(prior.W), W.block(0, 0, prior.W.rows(), n));
  prior.kinds.resize(n, Row::noisy);
  store_rows(W, prior);
}

}  // namespace dkf::estimator
