#include "support/wide_prior.h"

#include <algorithm>
#include <numbers>

#include "support/random.h"

namespace support {
namespace {

// A pivot below this, on a unit diagonal, is rounding.
constexpr double negligible = 1e-13;
// An equation is implied if its deviation has cancelled this far.
constexpr double implied = 1e-27;

// Each variable is a row: a factor, and then its mean in the last column.
Quad overlap(const QuadMat& a, int i, int k) {
  Quad sum;
  for (int j = 0; j + 1 < a.cols(); ++j) sum += a(i, j) * a(k, j);
  return sum;
}

// Takes from each later row its regression on row k, and returns the coefficients for a unit row k.
QuadMat take_out(QuadMat& a, int k, int cols) {
  QuadMat shares = QuadMat::zeros(a.rows(), 1);
  shares[k] = sqrt(overlap(a, k, k));
  if (magnitude(shares[k]) == 0.0) return shares;
  for (int i = k + 1; i < a.rows(); ++i) {
    shares[i] = overlap(a, i, k) / shares[k];
    const Quad ratio = shares[i] / shares[k];
    for (int j = 0; j < cols && magnitude(ratio) > 0.0; ++j) a(i, j) -= ratio * a(k, j);
  }
  return shares;
}

// Conditions on the first `count` rows being zero, and returns the others.
QuadMat condition(QuadMat a, int count, const Mat& skipped, WideAnswer& answer) {
  std::vector<double> sizes(count);
  for (int k = 0; k < count; ++k) sizes[k] = std::sqrt(magnitude(overlap(a, k, k)));
  for (int k = 0; k < count; ++k) {
    if (std::isnan(skipped[k]) || std::sqrt(magnitude(overlap(a, k, k))) <= implied * sizes[k]) continue;
    const double deviation = magnitude(take_out(a, k, a.cols())[k]);
    const double whitened = static_cast<double>(a(k, a.cols() - 1)) / deviation;
    answer.residual += whitened * whitened;
    answer.log_integral -=
        std::log(deviation) + 0.5 * (whitened * whitened + std::log(2.0 * std::numbers::pi));
  }
  return a.row_range(count, a.rows() - count);
}

// The same variables with a square factor, by Gram-Schmidt.
QuadMat compressed(QuadMat a) {
  QuadMat result = QuadMat::zeros(a.rows(), a.rows() + 1);
  result.add(0, a.rows(), a.col(a.cols() - 1));
  for (int k = 0; k < a.rows(); ++k) result.add(0, k, take_out(a, k, a.cols() - 1));
  return result;
}

Marginals marginals_of(const QuadMat& a) {
  Marginals result{Mat(a.col(a.cols() - 1)), Mat::zeros(a.rows(), 1)};
  for (int i = 0; i < a.rows(); ++i) result.deviation[i] = std::sqrt(magnitude(overlap(a, i, i)));
  return result;
}

}  // namespace

// Cholesky's method with pivoting on a unit diagonal.
Mat cholesky_factor(const Mat& covariance) {
  const int n = covariance.rows();
  Mat rest = covariance;
  Mat columns = Mat::zeros(0, n);
  const auto share = [&](int i) { return covariance(i, i) > 0.0 ? rest(i, i) / covariance(i, i) : 0.0; };
  for (int k = 0; k < n; ++k) {
    int best = 0;
    for (int i = 1; i < n; ++i) best = share(i) > share(best) ? i : best;
    if (share(best) < negligible) break;
    const Mat next = rest.row_range(best, 1) * (1.0 / std::sqrt(rest(best, best)));
    rest = rest - next.t() * next;
    columns = columns.above(next);
  }
  return columns.t();
}

WideAnswer filter_from_wide_prior(const System& system, const Mat& widths, const Mat& y, double jitter) {
  const System whole = completed(system);
  const QuadMat A(whole.at('A'));
  const QuadMat C(whole.at('C'));
  const int n = A.cols();
  const int l = A.rows();
  const int count = l + C.rows();
  QuadMat prior = QuadMat::zeros(n, n);
  WideAnswer answer;
  for (int i = 0; i < n; ++i) {
    prior(i, i) = widths[i];
    answer.log_integral += (y.rows() + 1) * std::log(widths[i] * std::sqrt(2.0 * std::numbers::pi));
  }
  const QuadMat fresh = QuadMat(whole.at('E')) * prior;
  Random random(1);
  const auto jittered = [&](QuadMat a) {
    for (int i = 0; i < a.size(); ++i) a[i] += a[i] * (jitter * (2.0 * random.uniform() - 1.0));
    return a;
  };
  const QuadMat noise(cholesky_factor(whole.at('Q')).joined(cholesky_factor(whole.at('R'))));

  QuadMat state = prior.beside(QuadMat::zeros(n, 1));  // x(k), and then x(1)
  for (int k = 0; k < y.rows(); ++k) {
    const int own = n + noise.cols();
    const Mat readings = Mat::zeros(l, 1).above(y.row_range(k, 1).t());
    QuadMat all = QuadMat::zeros(count + state.rows(), own + state.cols());
    all.add(0, 0, fresh.above(jittered(C) * prior).above(prior));
    all.add(0, n, noise);
    all.add(0, own, -(jittered(A) * state.row_range(0, n)));
    all.add(0, all.cols() - 1, -QuadMat(readings));
    all.add(count + n, own, state.row_range(n, state.rows() - n));
    state = condition(all, count, readings, answer);
    state = compressed(k == 0 ? state.above(state) : state);
  }
  answer.last = marginals_of(state.row_range(0, n).above(C * state.row_range(0, n)));
  answer.first = marginals_of(state.row_range(n, n));
  return answer;
}

}  // namespace support
