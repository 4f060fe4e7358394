#include "support/api.h"

#include <string_view>

namespace support {
namespace {

template <class Query>
Mat vector_from(int size, Query query) {
  Mat result = Mat::zeros(size, 1);
  check(query(size, result.data()));
  return result;
}

}  // namespace

Model::Model(const System& system) {
  adopt(dkf_model_create);
  for (const auto& [letter, value] : system) set(letter, value);
}

void Model::set(char letter, const Mat& value) {
  const auto which = static_cast<int32_t>(std::string_view("ABCDEGHQRS").find(letter));
  check(dkf_model_set(*this, which, DKF_ROW_MAJOR, value.rows(), value.cols(), value.data(), 0));
}

int Trajectory::first() const {
  int64_t first = 0;
  int64_t last = 0;
  check(dkf_trajectory_times(*this, &first, &last));
  return static_cast<int>(first);
}

int Trajectory::last() const {
  int64_t first = 0;
  int64_t last = 0;
  check(dkf_trajectory_times(*this, &first, &last));
  return static_cast<int>(last);
}

int Trajectory::count(int time, int which) const {
  int64_t result = 0;
  check(dkf_trajectory_count(*this, time, which, &result));
  return static_cast<int>(result);
}

Estimate Trajectory::at(int time) const {
  const int n = count(time, DKF_COUNT_STATES);
  Estimate e;
  e.state = Mat::zeros(n, 1);
  check(dkf_trajectory_state(*this, time, n, e.state.data()));
  e.unknown = Mat::zeros(n, count(time, DKF_COUNT_UNKNOWN_DIRECTIONS));
  check(dkf_trajectory_unknown(*this, time, DKF_ROW_MAJOR, n, e.unknown.cols(), e.unknown.data(), 0));
  if ((contents_ & DKF_SMOOTH_COVARIANCES) != 0) {
    e.covariance = Mat::zeros(n, n);
    check(dkf_trajectory_covariance(*this, time, n, e.covariance.data(), 0));
  }
  if ((contents_ & DKF_SMOOTH_CROSS) != 0 && time > first()) {
    e.cross = Mat::zeros(n, count(time - 1, DKF_COUNT_STATES));
    check(dkf_trajectory_cross_covariance(*this, time, DKF_ROW_MAJOR, n, e.cross.cols(), e.cross.data(), 0));
  }
  if ((contents_ & DKF_SMOOTH_NOISES) != 0) {
    e.w = Mat::zeros(count(time, DKF_COUNT_EQUATIONS), 1);
    e.v = Mat::zeros(count(time, DKF_COUNT_READINGS), 1);
    check(dkf_trajectory_noises(*this, time, e.w.rows(), e.w.data(), e.v.rows(), e.v.data()));
  }
  return e;
}

Filter::Filter(const System& system, const std::optional<Prior>& prior, int lag) {
  adopt([&](dkf_filter** out) { return dkf_filter_create(Model(system), out); });
  if (prior) check(dkf_filter_reset(*this, prior->x0.rows(), prior->x0.data(), prior->P0.data(), 0));
  if (lag != DKF_HISTORY_NONE) check(dkf_filter_keep_history(*this, lag));
}

Filter Filter::with_system(const Problem& problem, int system) {
  Filter filter(problem.systems.at(system));
  filter.in_use_ = system;
  return filter;
}

Filter Filter::clone() const {
  Filter copy;
  copy.adopt([&](dkf_filter** out) { return dkf_filter_clone(*this, out); });
  copy.in_use_ = in_use_;
  return copy;
}

void Filter::set_model(const System& system) {
  check(dkf_filter_set_model(*this, Model(system)));
  in_use_ = -1;
}

void Filter::step(const Mat& y, const Mat& u) {
  notices_ |= check(dkf_filter_step(*this, y.size(), y.data(), u.size(), u.data()));
}

void Filter::observe(const Mat& y, const Mat& u) {
  notices_ |= check(dkf_filter_observe(*this, y.size(), y.data(), u.size(), u.data()));
}

void Filter::take(const Problem& problem, const Action& action) {
  const System& system = problem.systems.at(action.system);
  if (action.kind == Action::observe_with) {
    const Mat& C = system.at('C');
    notices_ |= check(dkf_filter_observe_with(*this, DKF_ROW_MAJOR, C.rows(), C.cols(), C.data(), 0,
                                              system.at('R').data(), 0, action.y.data()));
    return;
  }
  if (action.system != in_use_) set_model(system);
  in_use_ = action.system;
  action.kind == Action::step ? step(action.y, action.u) : observe(action.y, action.u);
}

void Filter::take_all(const Problem& problem) {
  for (const Action& action : problem.actions) take(problem, action);
}

void Filter::set_hinfinity(double gamma, const Mat& L, const Mat& W) {
  check(dkf_filter_set_hinfinity(*this, gamma, DKF_ROW_MAJOR, L.rows(), L.cols(), L.data(), 0,
                                 W.size() > 0 ? W.data() : nullptr, 0));
}

int Filter::count(int which) const {
  int64_t result = 0;
  check(dkf_filter_count(*this, which, &result));
  return static_cast<int>(result);
}

Mat Filter::state() const {
  return vector_from(count(DKF_COUNT_STATES),
                     [&](int n, double* x) { return dkf_filter_state(*this, n, x); });
}

Mat Filter::covariance() const {
  Mat P = Mat::identity(count(DKF_COUNT_STATES));
  check(dkf_filter_covariance(*this, P.rows(), P.data(), 0));
  return P;
}

Mat Filter::variances() const {
  return vector_from(count(DKF_COUNT_STATES),
                     [&](int n, double* x) { return dkf_filter_variances(*this, n, x); });
}

Mat Filter::unknown() const {
  Mat N = Mat::zeros(count(DKF_COUNT_STATES), count(DKF_COUNT_UNKNOWN_DIRECTIONS));
  check(dkf_filter_unknown(*this, DKF_ROW_MAJOR, N.rows(), N.cols(), N.data(), 0));
  return N;
}

Mat Filter::innovation() const {
  return vector_from(count(DKF_COUNT_INNOVATIONS),
                     [&](int n, double* x) { return dkf_filter_innovation(*this, n, x); });
}

double Filter::residual() const {
  return vector_from(1, [&](int, double* x) { return dkf_filter_residual(*this, x); })[0];
}

double Filter::log_likelihood() const {
  return vector_from(1, [&](int, double* x) { return dkf_filter_log_likelihood(*this, x); })[0];
}

Mat Filter::belief() const {
  const int n = count(DKF_COUNT_STATES);
  const int directions = count(DKF_COUNT_UNKNOWN_DIRECTIONS);
  Mat columns = Mat::zeros(1 + n + directions, n);
  double* mean = columns.data();
  check(dkf_filter_get_belief(*this, DKF_COL_MAJOR, n, mean, mean + n, 0, directions, mean + n + n * n, 0));
  return columns.t();
}

void Filter::set_belief(const Mat& belief) {
  const int n = belief.rows();
  const Mat columns = belief.t();
  const double* mean = columns.data();
  check(dkf_filter_set_belief(*this, DKF_COL_MAJOR, n, mean, mean + n, 0, belief.cols() - 1 - n,
                              mean + n + n * n, 0));
}

Mat Filter::sums() const {
  return vector_from(count(DKF_COUNT_SUMS),
                     [&](int n, double* x) { return dkf_filter_get_sums(*this, n, x); });
}

Mat Filter::history() const {
  return vector_from(count(DKF_COUNT_HISTORY_ENTRIES),
                     [&](int n, double* x) { return dkf_filter_get_history(*this, n, x); });
}

Trajectory Filter::smooth(int contents) const {
  return {contents, [&](dkf_trajectory** out) { return dkf_filter_smooth(*this, contents, out); }};
}

Trajectory Filter::look_ahead(int steps, const Mat& u, int contents) const {
  return {contents, [&](dkf_trajectory** out) {
            return dkf_filter_look_ahead(*this, steps, u.cols(), u.data(), contents, out);
          }};
}

}  // namespace support
