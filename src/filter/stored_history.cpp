#include "filter/stored_history.h"

#include <functional>
#include <map>

#include "filter/checkpoint.h"
#include "filter/estimate.h"
#include "linalg/error.h"

namespace dkf {
namespace {

constexpr double format = 1.0;

using Kind = Record::Kind;
static_assert(static_cast<int>(Kind::step) == 0 && static_cast<int>(Kind::shift) == 2, "these are stored");

class Writer {
 public:
  void number(double value) { values_.push_back(value); }

  void array(ConstMatrixView matrix) {
    number(static_cast<double>(matrix.rows()));
    number(static_cast<double>(matrix.cols()));
    for (Index j = 0; j < matrix.cols(); ++j)
      values_.insert(values_.end(), matrix.col(j).begin(), matrix.col(j).end());
  }

  void model(const Model& model) {
    const auto [place, is_new] = models_.emplace(&model, models_.size());
    number(static_cast<double>(place->second));
    if (!is_new) return;
    for (const Part part : all_parts) {
      number(model.has(part) ? 1.0 : 0.0);
      if (model.has(part)) array(model[part]);
    }
  }

  std::vector<double> values() && { return std::move(values_); }

 private:
  std::vector<double> values_;
  std::map<const Model*, std::size_t> models_;
};

class Reader {
 public:
  explicit Reader(ConstVector values) : values_(values) {}

  [[nodiscard]] bool done() const { return next_ == values_.size(); }

  void require(bool holds) const {
    if (!holds) fail(Failure::argument, "it is damaged or cut short, near entry ", next_);
  }

  Index whole_number(Index most) {
    require(!done());
    const double value = values_[next_++];
    require(value >= 0.0 && value <= static_cast<double>(most) && value == std::floor(value));
    return static_cast<Index>(value);
  }

  // A matrix with no entries may be as long as a matrix that the array could hold.
  ConstMatrixView array() {
    const Index rows = whole_number(values_.size());
    const Index cols = whole_number(values_.size());
    require(rows == 0 || cols <= (values_.size() - next_) / rows);
    return {values_.data() + std::exchange(next_, next_ + rows * cols), rows, cols, rows};
  }

  ConstMatrixView finite_array() {
    const ConstMatrixView result = array();
    require(all_finite(result));
    return result;
  }

  ConstVector vector() {
    const ConstMatrixView result = array();
    require(result.cols() == 1);
    return result.col(0);
  }

  const Model* model() {
    const auto number = static_cast<std::size_t>(whole_number(std::ssize(models_)));
    if (number < models_.size()) return &models_[number];
    Model& model = models_.emplace_back();
    for (const Part part : all_parts) {
      if (whole_number(1) == 1) model.set(part, finite_array());
    }
    return &model;
  }

 private:
  ConstVector values_;
  Index next_ = 0;
  std::deque<Model> models_;
};

struct Action {
  Kind kind;
  const Model* model;  // null for a shift
  ConstVector data;

  // Whether the model was the filter's, and not one of sensors alone.
  [[nodiscard]] bool has_own_model() const {
    return model != nullptr && (kind == Kind::step || (*model)[Part::A].rows() + model->shape().inputs > 0);
  }
};

void take(const Action& action, const Reader& in, Filter& filter) {
  if (action.kind == Kind::shift) {
    in.require(action.data.size() == filter.belief().states() && all_finite(as_column(action.data)));
    return filter.shift(action.data);
  }
  const Shape shape = action.model->shape();
  in.require(action.data.size() == shape.readings + shape.inputs);
  const ConstVector y = action.data.part(0, shape.readings);
  const ConstVector u = action.data.part(shape.readings, shape.inputs);
  if (!action.has_own_model()) return static_cast<void>(filter.observe(*action.model, y));
  filter.set_model(*action.model);
  action.kind == Kind::step ? filter.step(y, u) : filter.observe(y, u);
}

void replay(ConstVector stored, Filter& filter) {
  Reader in(stored);
  if (stored.empty() || stored[0] != format)
    fail(Failure::argument, "it is of no format that this release knows");
  in.whole_number(1);
  const ConstMatrixView mean = in.finite_array();
  const ConstMatrixView L = in.finite_array();
  const ConstMatrixView N = in.finite_array();
  const Index n = mean.rows();
  in.require(mean.cols() == 1 && L.rows() == n && L.cols() == n && N.rows() == n && N.cols() <= n);
  const ConstVector sums = in.vector();
  in.require(sums.size() > 4);
  std::vector<Action> actions;
  while (!in.done()) {
    const auto kind = static_cast<Kind>(in.whole_number(2));
    actions.push_back({kind, kind == Kind::shift ? nullptr : in.model(), in.vector()});
  }

  const auto first = std::find_if(actions.begin(), actions.end(), std::mem_fn(&Action::has_own_model));
  Filter again(first != actions.end() ? *first->model : filter.model());
  again.set_kernels(filter.kernels());
  restore_belief(Matrix(mean), Matrix(L), Matrix(N), again);
  restore_sums(sums, again);
  again.keep_history(filter.history().lag());
  for (const Action& action : actions) take(action, in, again);
  if (again.sums().time != filter.sums().time || again.belief().states() != filter.belief().states()) {
    fail(Failure::argument, "it ends at time ", again.sums().time, " with ", again.belief().states(),
         " states, but the filter is at time ", filter.sums().time, " with ", filter.belief().states(),
         "; set the belief and the sums first");
  }

  Progress progress = again.progress();
  progress.sums = filter.sums();
  // Each belief has its own share of the log-likelihood in its weak directions.
  progress.sums.log_likelihood += weak_log_likelihood(filter) - weak_log_likelihood(again);
  filter.resume(progress);
  filter.swap_history(again);
}

}  // namespace

std::vector<double> store_history(const Filter& filter) {
  const History& history = filter.history();
  const History::Records records = history.records();
  Filter start(filter, false);
  start.resume({records.front().belief(), std::nullopt, {history.first_time()}});
  Writer out;
  out.number(format);
  with_resolved(start, [&](const Resolved& belief, Workspace& work) {
    out.array(belief.mean);
    out.array(square_factor(belief, work));
    out.array(belief.N);
  });
  Matrix sums(sums_count(start), 1);
  store_sums(start, sums.col(0));
  out.array(sums);
  for (auto record = records.begin() + 1; record != records.end(); ++record) {
    out.number(static_cast<double>(record->kind()));
    if (record->kind() != Kind::shift) out.model(*record->model());
    out.array(as_column(record->data()));
  }
  return std::move(out).values();
}

void restore_history(ConstVector stored, Filter& filter) {
  static_cast<void>(filter.history());  // which refuses a filter that can have none
  try {
    replay(stored, filter);
  } catch (const Error& error) {
    fail(error.kind(), "history cannot be restored: ", error.what());
  }
}

}  // namespace dkf
