#include "boundary/restated.h"

#include <algorithm>
#include <iterator>
#include <memory>
#include <utility>
#include <vector>

#include "algebra/expressions.h"
#include "linalg/error.h"
#include "linalg/tolerances.h"

namespace dkf::boundary {
namespace {

using namespace algebra;
using enum Part;

// Appends the events, with change(model) for each model. Those that shared a model still do.
template <class Change>
void append_changed(const std::vector<Event>& events, Change change, std::vector<Event>& target) {
  const Model* source = nullptr;
  std::shared_ptr<const Model> changed;
  for (const Event& event : events) {
    if (std::exchange(source, event.model.get()) != event.model.get())
      changed = std::make_shared<const Model>(change(*source));
    target.push_back({event.advances, changed, event.data});
  }
}

TwoPointProblem deterministic(const TwoPointProblem& problem, bool with_data) {
  for (const StateSize size : sizes_of(problem)) {
    if (size.d == 0) continue;
    fail(Failure::unavailable,
         "a model with unknown inputs (G or H) has no deterministic problem; smooth it instead");
  }
  std::vector<Event> events;
  const auto bare = [](const Model& model) {
    Model result;
    for (const Part part : {A, B, E}) result.take(part, model);
    result.set(Q, Matrix(model[A].rows(), model[A].rows()));
    return result;
  };
  append_changed(problem.events(), bare, events);
  std::erase_if(events, [](const Event& event) { return !event.advances; });
  for (Event& event : events) {
    event.data.erase(event.data.begin(), event.data.end() - (*event.model)[B].cols());
    if (!with_data) std::ranges::fill(event.data, 0.0);
  }
  TwoPointProblem result(problem.model(), problem.first_time(), no_prior(problem.first_size().x, 0),
                         std::move(events));
  const Condition& condition = problem.condition();
  const Matrix value = with_data ? condition.value : Matrix(condition.value.rows(), 1);
  result.set_condition(condition.first, condition.last, value.col(0), {});
  return result;
}

// The rows of the identity of this order for which keep(row) holds.
template <class Keep>
Matrix selection(Index order, Keep keep) {
  std::vector<Index> kept;
  for (Index i = 0; i < order; ++i) {
    if (keep(i)) kept.push_back(i);
  }
  Matrix result(std::ssize(kept), order);
  for (Index i = 0; i < result.rows(); ++i) result(i, kept[i]) = 1.0;
  return result;
}

Model with_copies(const Model& model, Index copies) {
  Model result = model;
  const auto pad = [&](Part part, Index rows, Index cols) {
    if (!model.has(part)) return;
    Matrix padded(model[part].rows() + rows, model[part].cols() + cols);
    add_block(1.0, model[part], padded, 0, 0);
    if (part == A || part == E)
      add_block(1.0, Matrix::identity(copies), padded, model[part].rows(), model[part].cols());
    result.set(part, padded);
  };
  for (const Part part : {A, E, Q}) pad(part, copies, copies);
  for (const Part part : {B, G, S}) pad(part, copies, 0);
  pad(C, 0, copies);
  return result;
}

Belief with_copies(const Belief& prior, ConstMatrixView copied) {
  const Index n = prior.x_count();
  const auto widened = [&](ConstMatrixView rows) {
    const ConstMatrixView x = rows.row_range(0, n);
    return above(above(x, clean_product(copied, x, tolerance::cancellation)),
                 rows.row_range(n, prior.unknown_inputs));
  };
  Belief result = no_prior(n + copied.rows(), prior.unknown_inputs);
  result.mean = widened(prior.mean);
  result.L = beside(widened(prior.L), Matrix(result.states(), copied.rows()));
  result.N = widened(prior.N);
  result.triangular = is_lower_triangular(result.L);
  return result;
}

}  // namespace

TwoPointProblem without_noise(const TwoPointProblem& problem) { return deterministic(problem, true); }

TwoPointProblem homogeneous(const TwoPointProblem& problem) { return deterministic(problem, false); }

Unrolled unrolled(const TwoPointProblem& problem) {
  const Condition& condition = problem.condition();
  const Index rows = condition.value.rows();
  if (rows == 0) return {problem};
  const auto initial = [&](Index i) { return is_zero(condition.last.view().row_range(i, 1)); };
  Matrix early = selection(rows, initial);
  Matrix late = selection(rows, [&](Index i) { return !initial(i); });
  if (!is_zero(times_transposed(early * condition.factor, late * condition.factor))) {
    early = Matrix(0, rows);
    late = Matrix::identity(rows);
  }
  const Matrix needed = late * condition.first;
  const Matrix needing =
      selection(needed.rows(), [&](Index i) { return !is_zero(needed.view().row_range(i, 1)); });
  const Matrix copied = needing * needed;
  const Index copies = copied.rows();

  std::vector<Event> events;
  const auto observe = [&](ConstMatrixView chosen, ConstMatrixView sensors) {
    if (chosen.rows() == 0) return;
    const Matrix factor = chosen * condition.factor;
    const Matrix value = chosen * condition.value;
    events.push_back({false,
                      std::make_shared<const Model>(sensor_model(sensors, symmetric_product(factor, factor))),
                      {value.col(0).begin(), value.col(0).end()}});
  };
  observe(early, beside(early * condition.first, Matrix(early.rows(), copies)));
  append_changed(
      problem.events(), [&](const Model& model) { return with_copies(model, copies); }, events);
  observe(late, beside(late * condition.last, transpose(needing)));
  return {{with_copies(problem.model(), copies), problem.first_time(),
           copies > 0 ? with_copies(problem.prior(), copied) : problem.prior(), std::move(events)},
          copies,
          early.rows()};
}

}  // namespace dkf::boundary
