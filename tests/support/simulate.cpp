#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "support/real_models.h"
#include "support/wide_prior.h"

namespace support {
namespace {

// A pivot below this, among entries of size 1, is rounding.
constexpr double negligible = 1e-13;

// E x = b is met by x = inverse b + kernel (anything), if it can be met.
struct Solutions {
  QuadMat inverse;
  QuadMat kernel;
};

// Gauss-Jordan elimination on [E I] with complete pivoting, after scaling rows and then columns.
Solutions solutions_of(const Mat& E) {
  const int l = E.rows();
  const int n = E.cols();
  QuadMat both(E.beside(Mat::identity(l)));
  const auto divide_row = [&](int i, Quad by) {
    for (int j = 0; j < n + l; ++j) both(i, j) = both(i, j) / by;
  };
  for (int i = 0; i < l; ++i) {
    if (const double size = E.row_range(i, 1).max_abs(); size > 0.0) divide_row(i, size);
  }
  std::vector<double> sizes(n);
  for (int j = 0; j < n; ++j) sizes[j] = both.col(j).max_abs();
  std::vector<int> rows(l);
  std::vector<int> free(n);
  std::iota(rows.begin(), rows.end(), 0);
  std::iota(free.begin(), free.end(), 0);
  std::vector<std::pair<int, int>> pivots;
  while (true) {
    double largest = negligible;
    std::pair pivot{-1, -1};
    for (const int i : rows) {
      for (const int j : free) {
        if (magnitude(both(i, j)) <= largest * sizes[j]) continue;
        largest = magnitude(both(i, j)) / sizes[j];
        pivot = {i, j};
      }
    }
    const auto [row, col] = pivot;
    if (row < 0) break;
    divide_row(row, both(row, col));
    for (int i = 0; i < l; ++i) {
      const Quad factor = both(i, col);
      if (i == row || magnitude(factor) == 0.0) continue;
      for (int j = 0; j < n + l; ++j) both(i, j) -= factor * both(row, j);
    }
    std::erase(rows, row);
    std::erase(free, col);
    pivots.push_back(pivot);
  }
  Solutions result{QuadMat::zeros(n, l), QuadMat::zeros(n, static_cast<int>(free.size()))};
  for (const auto& [row, col] : pivots) result.inverse.add(col, 0, both.block(row, n, 1, l));
  for (int k = 0; k < result.kernel.cols(); ++k) {
    result.kernel(free[k], k) = 1.0;
    for (const auto& [row, col] : pivots) result.kernel(col, k) = -both(row, free[k]);
  }
  return result;
}

}  // namespace

Simulation simulate(const System& system, int steps, Random& random, const Mat& start) {
  const System whole = completed(system);
  const QuadMat A(whole.at('A'));
  const QuadMat C(whole.at('C'));
  const Solutions solutions = solutions_of(whole.at('E'));
  const Mat process = cholesky_factor(whole.at('Q'));
  const Mat sensor = cholesky_factor(whole.at('R'));
  const auto draw = [&](const Mat& factor) { return QuadMat(factor * random.normal(factor.cols(), 1)); };
  Simulation result{Mat::zeros(steps, A.cols()), Mat::zeros(steps, C.rows())};
  QuadMat x(start.size() > 0 ? start : Mat::zeros(A.cols(), 1));
  for (int k = 0; k < steps; ++k) {
    x = solutions.inverse * (A * x + draw(process));
    x = x + solutions.kernel * QuadMat(random.normal(solutions.kernel.cols(), 1) * process.max_abs());
    result.states.add(k, 0, Mat(x).t());
    result.readings.add(k, 0, Mat(C * x + draw(sensor)).t());
  }
  return result;
}

}  // namespace support
