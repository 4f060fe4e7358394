#include "boundary/problem.h"

#include <algorithm>
#include <cstddef>
#include <utility>

#include "linalg/covariance.h"
#include "linalg/error.h"
#include "model/equations.h"

namespace dkf::boundary {
namespace {

std::shared_ptr<const Model> checked_copy(const Model& model) {
  static_cast<void>(model.shape());
  Workspace work;
  factor_noise(model, work);
  return std::make_shared<const Model>(model);
}

Event event_of(bool advances, const std::shared_ptr<const Model>& model, const Shape& shape, ConstVector y,
               ConstVector u) {
  Event event{advances, model, std::vector<double>(static_cast<std::size_t>(shape.readings + shape.inputs))};
  std::copy(u.begin(), u.end(), std::copy(y.begin(), y.end(), event.data.begin()));
  return event;
}

// An observe that reads nothing, and adds unknown inputs to the state.
Event gain_inputs(Index x_count, Index d_count) {
  const auto model = std::make_shared<Model>(sensor_model(Matrix(0, x_count), {}));
  model->define(Part::H, 0, d_count);
  return {false, model, {}};
}

}  // namespace

StateSize size_after(const Event& event, StateSize before) {
  const Shape shape = event.model->shape();
  if (event.advances) return {shape.x_after, shape.d_after};
  return {before.x, before.d > 0 ? before.d : (*event.model)[Part::H].cols()};
}

std::vector<StateSize> sizes_of(const TwoPointProblem& problem) {
  std::vector<StateSize> sizes{problem.first_size()};
  for (const Event& event : problem.events()) {
    const StateSize after = size_after(event, sizes.back());
    (event.advances ? sizes.emplace_back() : sizes.back()) = after;
  }
  return sizes;
}

std::vector<Trajectory::Extent> extents_of(const TwoPointProblem& problem) {
  std::vector<Trajectory::Extent> extents;
  for (const StateSize size : sizes_of(problem)) extents.push_back({size.total(), 0, 0});
  auto extent = extents.begin();
  for (const Event& event : problem.events()) {
    if (event.advances) (++extent)->equations = (*event.model)[Part::A].rows();
    extent->readings += (*event.model)[Part::C].rows();
  }
  return extents;
}

TwoPointProblem::TwoPointProblem(const Model& model) : model_(checked_copy(model)), shape_(model.shape()) {
  reset();
}

TwoPointProblem::TwoPointProblem(const Model& model, Index first_time, Belief prior,
                                 std::vector<Event> events)
    : model_(std::make_shared<const Model>(model)), shape_(model.shape()) {
  restart(std::move(prior));
  time_ = first_time_ = first_time;
  events_.reserve(events.size());
  for (Event& event : events) record(std::move(event));
}

void TwoPointProblem::restart(Belief prior) {
  prior_ = std::move(prior);
  size_ = first_size();
  time_ = first_time_ = 0;
  events_.clear();
}

void TwoPointProblem::record(Event event) {
  events_.push_back(std::move(event));
  size_ = size_after(events_.back(), size_);
  time_ += events_.back().advances ? 1 : 0;
}

void TwoPointProblem::reset() { restart(no_prior(shape_.x_before, shape_.d_before)); }

void TwoPointProblem::reset(ConstVector x0, ConstMatrixView P0) {
  Workspace work;
  restart(dkf::prior(x0, P0, shape_.d_before, work));
}

void TwoPointProblem::set_model(const Model& model) {
  std::shared_ptr<const Model> copy = checked_copy(model);
  const Shape shape = model.shape();
  if (model.has(Part::G) && size_.d == 0 && shape.d_before > 0) record(gain_inputs(size_.x, shape.d_before));
  model_ = std::move(copy);
  shape_ = shape;
}

void TwoPointProblem::observe(ConstVector y, ConstVector u) {
  check_observe_fits(*model_, shape_, size_.x, size_.d);
  check_data(shape_, y, u, !model_->has(Part::D));
  if (model_->has(Part::C)) record(event_of(false, model_, shape_, y, u));
}

void TwoPointProblem::run(ConstMatrixView y, ConstMatrixView u) {
  const Index steps = y.cols();
  if (steps > 0) check_step_fits(*model_, shape_, size_.x, size_.d);
  if (steps > 1) check_step_fits(*model_, shape_, shape_.x_after, shape_.d_after);
  const std::size_t needed = events_.size() + static_cast<std::size_t>(steps);
  if (needed > events_.capacity()) events_.reserve(std::max(needed, 2 * events_.size()));
  std::vector<Event> fresh;
  fresh.reserve(static_cast<std::size_t>(steps));
  for (Index k = 0; k < steps; ++k) {
    try {
      check_data(shape_, y.col(k), u.col(k), false);
    } catch (const Error& error) {
      if (steps == 1) throw;
      fail(error.kind(), "at step ", k + 1, " of the series: ", error.what());
    }
    fresh.push_back(event_of(true, model_, shape_, y.col(k), u.col(k)));
  }
  for (Event& event : fresh) record(std::move(event));
}

void TwoPointProblem::set_condition(Matrix first, Matrix last, ConstVector value,
                                    ConstMatrixView covariance) {
  Condition condition{std::move(first), std::move(last), Matrix(as_column(value)),
                      Matrix(value.size(), covariance.cols())};
  Workspace work;
  if (!covariance.empty()) factor_covariance("covariance", covariance, condition.factor, work);
  condition_ = std::move(condition);
}

Index TwoPointProblem::bytes() const {
  std::size_t bytes = events_.capacity() * sizeof(Event);
  for (const Event& event : events_) bytes += event.data.capacity() * sizeof(double);
  return static_cast<Index>(bytes);
}

}  // namespace dkf::boundary
