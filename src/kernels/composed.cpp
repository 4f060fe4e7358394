#include "kernels/composed.h"

#include <algorithm>

namespace dkf::kernels {

bool guard_sweep(const Sweep& task, ConstVector before) {
  constexpr double limit = tolerance::shrinkage * tolerance::shrinkage;
  const Vector variances(task.variances, task.height());
  std::fill(variances.begin(), variances.end(), 0.0);
  add_row_squares(task.result.block(0, task.first_state(), task.height(), task.states), variances);
  for (Index i = task.first(); i < task.height(); ++i) {
    if (task.skips(i)) continue;
    const bool state = i >= task.first_state();
    const double pivot = state && task.partial ? variances[i] : task.result(i, i) * task.result(i, i);
    const double kept = state ? variances[i] : pivot;
    const bool in_range =
        kept <= greatest_variance && (kept >= least_variance || (state && task.may_vanish && kept == 0.0));
    if (!(in_range && before[i] <= limit * std::min(kept, std::max(pivot, task.floor[i])))) return false;
  }
  return true;
}

Vector set_aside(const Sweep& task, Workspace& work) {
  const MatrixView G = task.result;
  const Vector diagonal = work.vector(task.height());
  for (Index k = task.first(); k < task.height(); ++k) {
    diagonal[k] = G(k, k);
    if (!task.skips(k) && !(task.may_vanish && k >= task.first_state() && G(k, k) == 0.0)) continue;
    fill(G.row_range(k, 1), 0.0);
    fill(G.col_range(k, 1), 0.0);
    G(k, k) = 1.0;
    diagonal[k] = -1.0;
  }
  return diagonal;
}

bool guard_squares(const Sweep& task, ConstVector diagonal) {
  const MatrixView G = task.result;
  for (Index k = task.first(); k < task.height(); ++k) {
    const bool aside = diagonal[k] < 0.0;
    const double pivot = G(k, k) * G(k, k);
    fill(G.block(0, k, aside ? k + 1 : k, 1), 0.0);
    if (!aside && !keeps_digits(diagonal[k], pivot)) return false;
  }
  return true;
}

void store_product(ConstMatrixView K, const Mean& mean) {
  const MatrixView b(mean.result, K.rows(), 1, K.rows());
  fill(b, 0.0);
  for (Index j = 0; j < K.cols(); ++j)
    add(j < mean.x.size() ? mean.x[j] : mean.data[j - mean.x.size()], K.col_range(j, 1), b);
}

double condition_mean(const Sweep& task, const Mean& mean) {
  const Vector b(mean.result, task.height());
  Index count = 0;
  for (Index k = task.first(); k < task.first_state(); ++k) {
    if (task.skips(k)) continue;
    const double innovation = mean.whitened[count++] = b[k] / task.result(k, k);
    add(-innovation, task.result.block(k, k, b.size() - k, 1), as_column(b.part(k, b.size() - k)));
  }
  const ConstVector whitened(mean.whitened, count);
  return all_finite(as_column(b.part(task.first(), b.size() - task.first()))) ? dot(whitened, whitened)
                                                                              : failed;
}

double respond_plainly(const ConstMatrixView& response, Index first, Index innovations, const Mean& mean) {
  store_product(response, mean);
  const ConstVector b(mean.result, response.rows());
  const ConstVector whitened = b.part(first, innovations);
  std::copy(whitened.begin(), whitened.end(), mean.whitened);
  return all_finite(as_column(b)) ? dot(whitened, whitened) : failed;
}

}  // namespace dkf::kernels
