#include "support/gradient.h"

#include <string_view>

namespace support {
namespace {

int32_t which(char letter) { return static_cast<int32_t>(std::string_view("ABCDEGHQRS").find(letter)); }

Mat zeros(int64_t rows, int64_t cols) { return Mat::zeros(static_cast<int>(rows), static_cast<int>(cols)); }

}  // namespace

Gradient::Gradient(const Filter& filter, int contents)
    : notices_(adopt([&](dkf_gradient** out) { return dkf_filter_gradient(filter, contents, out); })) {}

bool Gradient::has(char letter) const {
  int64_t rows = 0;
  int64_t cols = 0;
  return dkf_gradient_size(*this, which(letter), &rows, &cols) == DKF_OK ||
         dkf_gradient_series_size(*this, which(letter), 0, &rows, &cols) == DKF_OK;
}

Mat Gradient::sum(char letter) const {
  int64_t rows = 0;
  int64_t cols = 0;
  check(dkf_gradient_size(*this, which(letter), &rows, &cols));
  Mat result = zeros(rows, cols);
  check(dkf_gradient_get(*this, which(letter), DKF_ROW_MAJOR, rows, cols, result.data(), 0));
  return result;
}

Mat Gradient::step(char letter, int index) const {
  int64_t rows = 0;
  int64_t cols = 0;
  check(dkf_gradient_series_size(*this, which(letter), index, &rows, &cols));
  Mat result = zeros(rows, cols);
  check(dkf_gradient_series(*this, which(letter), index, 1, DKF_ROW_MAJOR, rows, cols, result.data()));
  return result;
}

Prior Gradient::prior() const {
  int64_t steps = 0;
  int64_t n = 0;
  check(dkf_gradient_counts(*this, &steps, &n));
  Prior result{zeros(n, 1), zeros(n, n)};
  check(dkf_gradient_prior(*this, n, result.x0.data(), result.P0.data(), 0));
  return result;
}

Mat standardized(const Trajectory& trajectory, int time) {
  Mat w = zeros(trajectory.count(time, DKF_COUNT_EQUATIONS), 1);
  Mat v = zeros(trajectory.count(time, DKF_COUNT_READINGS), 1);
  check(dkf_trajectory_standardized(trajectory, time, w.rows(), w.data(), v.rows(), v.data()));
  return w.above(v);
}

Mat draws_of(const Filter& filter, int count, int64_t seed) {
  const int times = filter.count(DKF_COUNT_HISTORY_TIMES);
  const int n = filter.count(DKF_COUNT_STATES);
  Mat result = Mat::zeros(count, times * n);
  check(dkf_filter_draw(filter, seed, count, times, n, result.data()));
  return result;
}

}  // namespace support
