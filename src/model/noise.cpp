#include "model/noise.h"

#include "kernels/kernels.h"
#include "linalg/covariance.h"

namespace dkf {
namespace {

// Stores the mean of P and its transpose in a lower triangle. False if they differ by more than is forgiven.
bool symmetrize(ConstMatrixView P, MatrixView lower) {
  constexpr double limit = tolerance::covariance_flaw * tolerance::covariance_flaw;
  bool forgiven = true;
  for (Index j = 0; j < P.cols(); ++j) {
    for (Index i = j; i < P.rows(); ++i) {
      lower(i, j) = P(i, j);
      if (P(i, j) == P(j, i)) continue;
      const double asymmetry = P(j, i) - P(i, j);
      lower(i, j) += 0.5 * asymmetry;
      forgiven = forgiven && asymmetry * asymmetry <= limit * P(i, i) * P(j, j);
    }
  }
  return forgiven;
}

// A covariance that is safely definite needs only the kernels.
void factor_into(std::string_view name, ConstMatrixView covariance, Factor& factor, Workspace& work) {
  const Index n = covariance.rows();
  const Index height = kernels::padded(n);
  const Index first = height - n;
  const kernels::Set& set = kernels::for_order(n, kernels::best());
  factor.square.reset(height, height);
  kernels::Sweep task;
  task.K = task.result = factor.matrix.reshape_within(height, height, first, first, n, n);
  task.states = factor.rank = n;
  factor.triangular = symmetrize(covariance, factor.square.block(first, first, n, n));
  copy(factor.square, task.result);
  factor.triangular = factor.triangular && set.factor(task, work);
  if (factor.triangular) return;
  fill(task.result, 0.0);
  factor.rank = factor_covariance(name, covariance, factor.matrix, work);
  set.square(task.result.col_range(first, factor.rank), factor.square);
}

}  // namespace

void Factor::reserve(Index size) {
  for (Matrix* each : {&matrix, &square}) each->reserve(kernels::padded(size) * kernels::padded(size));
}

void Noise::factor_process(const Model& model, Workspace& work) {
  factor_into("Q", model[Part::Q], process, work);
}

void Noise::factor_sensor(const Model& model, Workspace& work) {
  factor_into("R", model[Part::R], sensor, work);
}

void Noise::factor_joint(const Model& model, Workspace& work) {
  if (!model.has(Part::S)) {
    joint.matrix.reshape(0, 0);
    joint.rank = 0;
    return;
  }
  const Workspace::Frame frame(work);
  const ConstMatrixView S = model[Part::S];
  const Index l = S.rows();
  const Index p = S.cols();
  const MatrixView covariance = work.matrix(l + p, l + p);
  copy(model[Part::Q], covariance.block(0, 0, l, l));
  copy(model[Part::R], covariance.block(l, l, p, p));
  copy(S, covariance.block(0, l, l, p));
  copy_transposed(S, covariance.block(l, 0, p, l));
  factor_into("[Q S; S' R]", covariance, joint, work);
  scale(-1.0, joint.matrix.view().row_range(l, p));
}

Noise factor_noise(const Model& model, Workspace& work) {
  Noise noise;
  noise.factor_process(model, work);
  noise.factor_sensor(model, work);
  noise.factor_joint(model, work);
  return noise;
}

}  // namespace dkf
