#include "estimator/nonlinear.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <limits>
#include <memory>
#include <utility>
#include <vector>

#include "linalg/dense.h"
#include "sparse/memory.h"

namespace dkf::estimator {
namespace {

// Up to this many states an arrival cost is cheap, even if the Jacobians are sparse.
constexpr Index always_summarized = 100;

// One callback, as a function of z = [x(k-1); x(k)] whose rows are a range of the stage's residuals.
struct Callback {
  bool is_sensor = false;
  const char* name = "";
  Index first = 0;  // row
  Index rows = 0;
  bool derives = false;
  // For differences. Row j of `by_columns` lists the rows of column j, and `entry` their places in the
  // Jacobian. No two columns in a row of `groups` share a row, so they are moved together (Curtis, Powell and
  // Reid 1974).
  Pattern by_columns{};
  std::vector<Index> entry{};
  Pattern groups{};
};

class NonlinearSystem final : public System {
 public:
  explicit NonlinearSystem(const NonlinearModel& model) : model_(model) {
    take_sizes();
    build_pattern();
    for (Callback* callback : {&process_, &sensor_}) {
      if (callback->derives || callback->rows == 0) continue;
      differences = true;
      group_columns(*callback);
    }
    const RowMatrix none;
    set_noise(pattern_, dynamic && model.Q ? *model.Q : none, readings > 0 && model.R ? *model.R : none,
              none);
  }

  bool evaluate(const Point& point, const Request& request, Workspace& work) const override {
    const Workspace::Frame frame(work);
    const Vector z(work.take(2 * states), 2 * states);
    std::ranges::copy(point.advances ? point.before : point.x, z.begin());
    std::ranges::copy(point.x, z.begin() + states);
    const Index skipped = point.advances ? 0 : equations;
    for (const Callback* callback : {&process_, &sensor_}) {
      if (callback->rows == 0 || callback->first < skipped) continue;
      const Index offset = pattern_.starts[callback->first] - pattern_.starts[skipped];
      const Request part{request.residual + callback->first - skipped,
                         request.jacobian == nullptr ? nullptr : request.jacobian + offset, request.insist,
                         request.around};
      if (!evaluate_part(*callback, point, z, part, work)) return false;
    }
    return true;
  }

  void check(const Point& point) const;

 private:
  [[nodiscard]] Index block_rows(Block block) const {
    return block == by_sensor ? readings : block == by_state && explicit_next ? 0 : equations;
  }

  void take_sizes() {
    states = model_.states;
    explicit_next = model_.transition != nullptr;
    dynamic = explicit_next || model_.implicit != nullptr;
    equations = model_.equations;
    readings = model_.readings;
    if (!dynamic && model_.sensor == nullptr)
      fail(Failure::size, "the model has no transition, equations or sensor");
    const auto require = [](const char* name, const std::optional<RowMatrix>& noise, Index rows,
                            const char* what) {
      if (!noise && rows > 0)
        fail(Failure::size, "the model has no ", name, "; set it to zeros if the ", what, " are exact");
      if (!noise || (noise->rows() == rows && noise->cols() == rows)) return;
      fail(Failure::size, name, " is ", noise->rows(), " x ", noise->cols(), " but the model has ", rows, " ",
           what);
    };
    require("Q", model_.Q, equations, "equations");
    require("R", model_.R, readings, "readings");
    process_.name = explicit_next ? "the transition" : "the equations";
    process_.rows = sensor_.first = equations;
    process_.derives = model_.process_derives;
    sensor_.is_sensor = true;
    sensor_.name = "the sensor";
    sensor_.rows = readings;
    sensor_.derives = model_.sensor_derives;
    full = true;
    for (const Block block : {by_before, by_state, by_sensor}) {
      const Derivative& derivative = model_.derivatives.at(block);
      if (!derivative.entries || block_rows(block) == 0) continue;
      full = false;
      if (derivative.rows == block_rows(block)) continue;
      fail(Failure::size, "the pattern of ", (block == by_sensor ? sensor_ : process_).name, " has ",
           derivative.rows, " rows but must have ", block_rows(block));
    }
    summarized = full || states <= always_summarized;
  }

  // Calls visit(row, column), as in the stage's Jacobian, for each entry that the callback writes.
  template <class Visit>
  void for_each_written(Block block, Visit visit) const {
    const Derivative& derivative = model_.derivatives.at(block);
    const Index rows = block_rows(block);
    const Index top = block == by_sensor ? equations : 0;
    const Index left = block == by_before ? 0 : states;
    if (derivative.entries && rows > 0) {
      for (const auto [i, j] : *derivative.entries) visit(top + i, left + j);
      return;
    }
    require_memory(40.0 * rows * states);
    for (Index e = 0; e < rows * states; ++e)
      derivative.by_rows ? visit(top + e / states, left + e % states)
                         : visit(top + e % rows, left + e / rows);
  }

  void build_pattern() {
    std::vector<std::vector<Id>> rows(equations + readings);
    for (const Block block : {by_before, by_state, by_sensor})
      for_each_written(block, [&](Index i, Index j) { rows[i].push_back(static_cast<Id>(j)); });
    pattern_.clear(2 * states);
    for (Index i = 0; i < std::ssize(rows); ++i) {
      std::ranges::sort(rows[i]);
      std::unique_copy(rows[i].begin(), rows[i].end(), std::back_inserter(pattern_.columns));
      if (explicit_next && i < equations) pattern_.add(states + i);
      pattern_.end_row();
    }
    for (const Block block : {by_before, by_state, by_sensor}) {
      const Index base = block == by_sensor ? pattern_.starts[equations] : 0;
      for_each_written(block, [&](Index i, Index j) {
        const Span<const Id> row = pattern_.row(i);
        target_.at(block).push_back(std::lower_bound(row.begin(), row.end(), j) - pattern_.columns.data() -
                                    base);
      });
    }
  }

  void group_columns(Callback& callback) const {
    RowMatrix places;
    places.clear(2 * states);
    for (Index i = 0; i < callback.rows; ++i) {
      for_each_entry(pattern_, callback.first + i, [&](Index e, Index j) {
        if (callback.is_sensor || !explicit_next || j < states)
          places.add(j, e - pattern_.starts[callback.first]);
      });
      places.end_row();
    }
    RowMatrix columns = transposed(places);
    callback.entry.assign(columns.values.begin(), columns.values.end());
    callback.by_columns = std::move(columns.pattern);
    RowMatrix group_of;  // one entry in the row of each column that has any
    group_of.clear(0);
    std::vector<Index> barred(2 * states + 1, -1);
    for (Index j = 0; j < 2 * states; ++j) {
      for (const Id i : callback.by_columns.row(j)) {
        for (const Id k : places.pattern.row(i)) {
          if (k < j) barred[group_of.pattern.row(k)[0]] = j;
        }
        if (full) break;
      }
      const Index group =
          std::ranges::find_if(barred, [&](Index last) { return last != j; }) - barred.begin();
      if (!callback.by_columns.row(j).empty()) {
        group_of.add(group, 1.0);
        group_of.pattern.cols = std::max(group_of.cols(), group + 1);
      }
      group_of.end_row();
    }
    callback.groups = transposed(group_of).pattern;
  }

  // Stores the callback's own values, and its Jacobians where `first` is not null. `second` is for by_before
  // of the equations.
  bool call(const Callback& callback, const Point& point, ConstVector z, bool insist, double* values,
            double* first = nullptr, double* second = nullptr) const {
    const double* before = z.data();
    const double* x = z.data() + states;
    const Index m = point.u.size();
    std::fill_n(values, callback.rows, std::numeric_limits<double>::quiet_NaN());
    const std::int32_t status =
        callback.is_sensor ? model_.sensor(model_.sensor_user, point.time, x, m, point.u.data(),
                                           point.y.data(), values, first)
        : explicit_next
            ? model_.transition(model_.process_user, point.time, before, m, point.u.data(), values, first)
            : model_.implicit(model_.process_user, point.time, x, before, m, point.u.data(), values, first,
                              second);
    if (status < 0 || (status > 0 && insist))
      fail(callback_failure, callback.name, " returned ", status, " at time ", point.time);
    for (Index i = 0; i < callback.rows && status == 0; ++i) {
      if (callback.is_sensor && std::isnan(point.y[i])) values[i] = 0.0;
      if (std::isfinite(values[i])) continue;
      if (insist)
        fail(Failure::not_finite, "row ", i + 1, " of ", callback.name, " is ", values[i], " at time ",
             point.time);
      return false;
    }
    return status == 0;
  }

  // The sign with which the callback's values enter the residuals.
  [[nodiscard]] double sign_of(const Callback& callback) const {
    return callback.is_sensor || explicit_next ? -1.0 : 1.0;
  }
  [[nodiscard]] Index entries_of(const Callback& callback) const {
    return pattern_.starts[callback.first + callback.rows] - pattern_.starts[callback.first];
  }

  bool call_with_jacobians(const Callback& callback, const Point& point, ConstVector z,
                           const Request& request, Workspace& work) const {
    const Block first = callback.is_sensor ? by_sensor : explicit_next ? by_before : by_state;
    const std::array<ConstIndices, 2> targets{
        target_.at(first), first == by_state ? ConstIndices(target_[by_before]) : ConstIndices()};
    const std::array<Vector, 2> written{work.vector(targets[0].size()), work.vector(targets[1].size())};
    if (!call(callback, point, z, request.insist, request.residual, written[0].data(), written[1].data()))
      return false;
    const double sign = sign_of(callback);
    for (const std::size_t k : {0, 1}) {
      for (Index e = 0; e < targets.at(k).size(); ++e)
        request.jacobian[targets.at(k)[e]] += sign * written.at(k)[e];
    }
    return true;
  }

  // Two offsets for a formula of second order: on both sides if the bounds allow, and else both inward.
  [[nodiscard]] std::array<double, 2> offsets(const Neighbourhood& around, Index j, double at) const {
    const double step = around.steps[j % states];
    if (around.lower.empty()) return {step, -step};
    const double below = at - around.lower[j];
    const double above = around.upper[j] - at;
    if (std::min(below, above) > step) return {step, -step};
    const double inward = std::copysign(std::min(step, 0.25 * std::max(below, above)), above - below);
    return {inward, 2.0 * inward};
  }

  bool differentiate(const Callback& callback, const Point& point, Vector z, const Request& request,
                     Workspace& work) const {
    const MatrixView moved = work.matrix(callback.rows, 2);
    const MatrixView shift = work.matrix(z.size(), 2);
    const MatrixView center = work.copy_of(as_column(z));
    const double sign = sign_of(callback);
    for (Index g = 0; g < callback.groups.rows(); ++g) {
      for (const Index side : {0, 1}) {
        for (const Id j : callback.groups.row(g)) {
          z[j] = center(j, 0) + offsets(request.around, j, center(j, 0)).at(side);
          shift(j, side) = z[j] - center(j, 0);
        }
        if (!call(callback, point, z, request.insist, &moved(0, side))) return false;
      }
      for (const Id j : callback.groups.row(g)) {
        z[j] = center(j, 0);
        const double a = shift(j, 0);
        const double b = shift(j, 1);
        if (a == 0.0 || b == a) continue;  // equal bounds fix it
        for_each_entry(callback.by_columns, j, [&](Index e, Index i) {
          const double here = request.residual[i];
          request.jacobian[callback.entry[e]] =
              sign * ((moved(i, 0) - here) * (b / a) - (moved(i, 1) - here) * (a / b)) / (b - a);
        });
      }
    }
    return true;
  }

  // Clears the rows of missing readings, adds the identity of a transition, and checks the rest.
  [[nodiscard]] bool finish_jacobian(const Callback& callback, const Point& point,
                                     const Request& request) const {
    const Index* starts = &pattern_.starts[callback.first];
    double* jacobian = request.jacobian;
    for (Index i = 0; i < callback.rows; ++i) {
      if (callback.is_sensor && std::isnan(point.y[i]))
        std::fill(jacobian + starts[i] - starts[0], jacobian + starts[i + 1] - starts[0], 0.0);
      if (!callback.is_sensor && explicit_next) jacobian[starts[i + 1] - 1] = 1.0;
    }
    if (all_finite(as_column(Vector(jacobian, entries_of(callback))))) return true;
    for (Index i = 0; i < callback.rows && request.insist; ++i) {
      for_each_entry(pattern_, callback.first + i, [&](Index e, Index j) {
        if (std::isfinite(jacobian[e - starts[0]])) return;
        fail(Failure::not_finite, "the derivative of row ", i + 1, " of ", callback.name, " by ",
             j < states ? "before(" : "x(", j % states + 1, ") is not finite at time ", point.time);
      });
    }
    return false;
  }

  bool evaluate_part(const Callback& callback, const Point& point, Vector z, const Request& request,
                     Workspace& work) const {
    const bool wanted = request.jacobian != nullptr;
    if (wanted) std::fill_n(request.jacobian, entries_of(callback), 0.0);
    if (callback.is_sensor && std::ranges::all_of(point.y, [](double y) { return std::isnan(y); })) {
      std::ranges::copy(point.y, request.residual);
      return true;
    }
    if (wanted && callback.derives) {
      if (!call_with_jacobians(callback, point, z, request, work)) return false;
    } else if (!call(callback, point, z, request.insist, request.residual) ||
               (wanted && !differentiate(callback, point, z, request, work))) {
      return false;
    }
    for (Index i = 0; i < callback.rows && sign_of(callback) < 0.0; ++i)
      request.residual[i] = (callback.is_sensor ? point.y[i] : point.x[i]) - request.residual[i];
    return !wanted || finish_jacobian(callback, point, request);
  }

  NonlinearModel model_;
  Callback process_;
  Callback sensor_;
  Pattern pattern_;
  std::array<std::vector<Index>, 3> target_;  // of each written entry, in its callback's part of the Jacobian
};

// Each column is moved on its own, so that an entry outside the pattern shows too. The error of a difference
// is estimated from a second one with twice the step.
void NonlinearSystem::check(const Point& point) const {
  constexpr double allowed = 1e-5;
  constexpr double roundings = 0x1p-44;
  Workspace work;
  const Index rows = equations + readings;
  const Vector z = work.vector(2 * states);
  const Vector steps = work.vector(states);
  std::ranges::copy(dynamic ? point.before : point.x, z.begin());
  std::ranges::copy(point.x, z.begin() + states);
  for (Index j = 0; j < states; ++j)
    steps[j] = difference_step(std::max(std::abs(z[j]), std::abs(z[states + j])), 0.0);
  const Point whole{point.time, dynamic, z.part(states, states), z.part(0, states), point.y, point.u};
  const Vector residual = work.vector(rows);
  RowMatrix J{pattern_, std::vector<double>(pattern_.entries() + 1)};
  evaluate(whole, {residual.data(), J.values.data(), true, {steps}}, work);
  const RowMatrix columns = transposed(J);
  const Vector terms = work.vector(rows);
  for (Index i = 0; i < rows; ++i)
    terms[i] = std::abs(residual[i]) + row_terms(pattern_, J.values.data(), i, z.data());
  const MatrixView moved = work.matrix(rows, 4);
  const Vector given = work.vector(rows);
  Message worst;
  double worst_ratio = 1.0;
  for (Index j = dynamic ? 0 : states; j < 2 * states; ++j) {
    const double center = z[j];
    const double step = steps[j % states];
    for (Index k = 0; k < 4; ++k) {
      z[j] = center + std::array{1.0, -1.0, 2.0, -2.0}.at(k) * step;
      evaluate(whole, {moved.col(k).data(), nullptr, true}, work);
    }
    z[j] = center;
    std::ranges::fill(given, 0.0);
    for_each_entry(columns.pattern, j, [&](Index e, Index i) { given[i] = columns.values[e]; });
    for (Index i = 0; i < rows; ++i) {
      const double near = (moved(i, 0) - moved(i, 1)) / (2.0 * step);
      const double far = (moved(i, 2) - moved(i, 3)) / (4.0 * step);
      const double ratio = std::abs(given[i] - near) /
                           (allowed * std::abs(near) + std::abs(far - near) + roundings * terms[i] / step);
      if (!(ratio > worst_ratio)) continue;
      const Callback& callback = i < equations ? process_ : sensor_;
      worst_ratio = ratio;
      worst = Message();
      worst << "the derivative of row " << i - callback.first + 1 << " of " << callback.name << " by "
            << (j < states ? "before(" : "x(") << j % states + 1 << ") is given as "
            << rounded(sign_of(callback) * given[i]) + 0.0 << " but differences give "
            << rounded(sign_of(callback) * near) + 0.0;
    }
  }
  if (worst_ratio > 1.0) throw Error(callback_failure, worst);
}

}  // namespace

SystemPointer system_of(const NonlinearModel& model) { return std::make_shared<NonlinearSystem>(model); }

void check_jacobians(const NonlinearModel& model, const Point& point) { NonlinearSystem(model).check(point); }

// A step h leaves an error of ε size / h by rounding, and of (h / L)² by truncation, where the function bends
// over a length L. That is taken to be the size, or less where the data resolve the state very finely. A
// state near zero takes its size from its deviation.
double difference_step(double size, double unit) {
  constexpr double size_of_zero = 1e-2;
  size = std::max(size, unit > 0.0 ? std::min(0x1p6 * unit, 1.0) : size > 0.0 ? 0.0 : size_of_zero);
  const double bend = unit > 0.0 ? std::clamp(0x1p13 * unit / size, 0x1p-12, 1.0) : 1.0;
  return size * std::cbrt(0x1p-52 * bend * bend);
}

}  // namespace dkf::estimator
