#include "step/direct_step.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "step/tuned_step.h"

namespace dkf {
namespace {

// target += sign M u, where M may be absent.
void add_inputs(double sign, ConstMatrixView M, const Data& data, Vector target) {
  for (Index j = 0; j < M.cols(); ++j)
    add(sign * data.packed[data.y.size() + j], M.col_range(j, 1), as_column(target));
}

// y - D u
void store_readings(const Model& model, const Data& data, Vector target) {
  copy_entries(data.packed.data(), target.data(), target.size());
  add_inputs(-1.0, model[Part::D], data, target);
}

}  // namespace

bool try_direct_step(const System& system, const kernels::Set& set, const Belief& before, const Data& data,
                     Outcome& outcome, Workspace& work) {
  const Model& model = system.model();
  const Index n = system.shape().equations;
  const Index p = system.shape().readings;
  const Index height = kernels::padded(p + n);
  kernels::Sweep task;
  task.K = {nullptr, height, 0, height};
  task.innovations = p;
  task.states = n;
  if (data.missing > 0) {
    const Span<bool> skip = work.array<bool>(p);
    for (Index i = 0; i < p; ++i) skip[i] = std::isnan(data.y[i]);
    task.skip = skip.data();
  }
  const kernels::Mean mean = aim_at(outcome, before, data, n, 0, p - data.missing, task);
  const Vector b(mean.result, height);
  std::fill(b.begin(), b.end(), 0.0);
  store_readings(model, data, b.part(task.first(), p));
  add_inputs(1.0, model[Part::B], data, b.part(task.first_state(), n));
  const kernels::Direct direct{model[Part::A], model[Part::C], system.noise().process.square,
                               system.noise().sensor.square};
  outcome.squares = kernels::for_order(n, set).direct_step(task, direct, mean, work);
  if (!std::isfinite(outcome.squares)) return false;
  outcome.log_constant = -log_pivots(task);
  return true;
}

bool try_observe_in_turn(const System& system, const kernels::Set& set, const Belief& before,
                         const Data& data, Outcome& outcome, Workspace& work) {
  constexpr Index least_turn = 8;
  const Model& model = system.model();
  const Index n = before.states();
  const Index height = kernels::padded(n + least_turn);
  const Index turn = height - n;
  const Vector readings = work.vector(data.y.size());
  store_readings(model, data, readings);

  const MatrixView K = kernels::padded_matrix(height, n + turn, work);
  const MatrixView T = kernels::padded_matrix(height, height, work);
  set_identity(K.block(0, n, turn, turn));
  set_identity(K.block(turn, 0, n, n));
  const Vector given = work.vector(turn);
  const Span<bool> skip = work.array<bool>(turn);
  kernels::Sweep task;
  task.T = T;
  task.K = K;
  task.innovations = turn;
  task.states = n;
  task.identity = task.partial = true;
  task.floor = work.vector(height).data();
  task.variances = work.take(height);
  kernels::Mean mean = aim_at(outcome, before, data, n, 0, data.y.size() - data.missing, task);
  mean.data = given;
  // The turns write to the outcome and to a spare in turn, and end in the outcome.
  MatrixView other = kernels::padded_matrix(height, height, work);
  double* other_mean = work.take(height);
  const auto alternate = [&] {
    std::swap(task.result, other);
    std::swap(mean.result, other_mean);
  };
  if ((readings.size() + turn - 1) / turn % 2 == 0) alternate();
  outcome.squares = outcome.log_constant = 0.0;
  for (Index first = 0; first < readings.size(); first += turn) {
    const Index count = std::min(turn, readings.size() - first);
    copy_negated(model[Part::C].row_range(first, count), K.block(0, 0, count, n));
    Index present = 0;
    for (Index i = 0; i < turn; ++i) {
      skip[i] = i >= count || std::isnan(data.y[first + i]);
      if (skip[i]) continue;
      T(i, i) = system.noise().sensor.matrix(first + i, first + i);
      given[i] = readings[first + i];
      ++present;
    }
    task.skip = present < turn ? skip.data() : nullptr;
    outcome.squares += kernels::for_order(n, set).step(task, mean, work);
    if (!std::isfinite(outcome.squares)) return false;
    outcome.log_constant -= log_pivots(task);
    task.L = task.result.block(turn, turn, n, n);
    task.triangular = false;
    mean.x = {mean.result + turn, n};
    mean.whitened += present;
    alternate();
  }
  return true;
}

}  // namespace dkf
