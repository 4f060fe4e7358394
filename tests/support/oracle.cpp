// Gauss-Jordan elimination with complete pivoting takes M z = b + W e to
//
//   z1 + X z2 = b1 + W1 e        z2 is free
//           0 = b2 + W2 e
//
// and Gram-Schmidt on the rows of W2 conditions e on the second line.
#include "support/oracle.h"

#include <algorithm>
#include <numbers>

#include "support/stack.h"

namespace support {
namespace {

struct Pivots {
  std::vector<int> columns;  // of the pivot in each of the first rows
  double log_product = 0.0;
  double least = 1.0;

  void note(double size) {
    log_product += std::log(size);
    least = std::min(least, size);
  }
};

// Reduces the first `cols` columns of a to reduced row echelon form.
Pivots eliminate(QuadMat& a, int cols) {
  Pivots pivots;
  std::vector<int> used;
  for (int k = 0; k < a.rows(); ++k) {
    int row = k;
    int col = 0;
    double size = 0.0;
    for (int i = k; i < a.rows(); ++i) {
      for (int j = 0; j < cols; ++j) {
        if (magnitude(a(i, j)) > size) std::tie(row, col, size) = std::tuple(i, j, magnitude(a(i, j)));
      }
    }
    if (size < quad_dust) break;
    pivots.columns.push_back(col);
    pivots.note(size);
    const Quad scale = 1.0 / a(row, col);
    used.clear();
    for (int j = 0; j < a.cols(); ++j) {
      std::swap(a(k, j), a(row, j));
      if (magnitude(a(k, j)) == 0.0) continue;
      a(k, j) = a(k, j) * scale;
      used.push_back(j);
    }
    for (int i = 0; i < a.rows(); ++i) {
      const Quad factor = a(i, col);
      if (i == k || magnitude(factor) == 0.0) continue;
      for (const int j : used) a(i, j) -= factor * a(k, j);
      a(i, col) = 0.0;
    }
  }
  return pivots;
}

// Makes the rows of a from `first` on orthonormal in the first `cols` columns, the longest first, and takes
// their directions out of all other rows. Returns the end of those rows; the ones beyond it are dust.
int orthonormalize(QuadMat& a, int first, int cols, Pivots& pivots) {
  const auto product = [&](int i, int k) {
    Quad sum;
    for (int j = 0; j < cols; ++j) sum += a(i, j) * a(k, j);
    return sum;
  };
  int k = first;
  for (; k < a.rows(); ++k) {
    int longest = k;
    double length = 0.0;
    for (int i = k; i < a.rows(); ++i) {
      double squares = 0.0;
      for (int j = 0; j < cols; ++j) squares += magnitude(a(i, j)) * magnitude(a(i, j));
      if (std::sqrt(squares) > length) std::tie(longest, length) = std::pair(i, std::sqrt(squares));
    }
    if (length < quad_dust) break;
    pivots.note(length);
    const Quad scale = 1.0 / sqrt(product(longest, longest));
    for (int j = 0; j < a.cols(); ++j) {
      std::swap(a(k, j), a(longest, j));
      a(k, j) = a(k, j) * scale;
    }
    for (int i = 0; i < a.rows(); ++i) {
      if (i >= first && i <= k) continue;
      const Quad share = product(i, k);
      for (int j = 0; j < a.cols(); ++j) a(i, j) -= share * a(k, j);
    }
  }
  return k;
}

// Orthonormal rows that span the rows of a.
QuadMat row_basis(QuadMat a, Pivots& pivots) {
  return a.row_range(0, orthonormalize(a, 0, a.cols(), pivots));
}

// The log of the volume of the rows of `null`, each measured at the first of these times at which it is not
// zero.
double log_volume(QuadMat null, const std::vector<Stack::Time>& times) {
  Pivots pivots;
  const int cols = null.cols();
  for (const Stack::Time& time : times) {
    QuadMat both = null.block(0, time.start, null.rows(), time.states).beside(null);
    const int measured = orthonormalize(both, 0, time.states, pivots);
    null = both.block(measured, time.states, both.rows() - measured, cols);
  }
  return pivots.log_product;
}

// From the echelon form: the rows [W1 b1] of each state, and a basis of the null space of M as rows.
std::pair<QuadMat, QuadMat> general_solution(const QuadMat& echelon, const std::vector<int>& columns, int n) {
  const int rank = static_cast<int>(columns.size());
  QuadMat states = QuadMat::zeros(n, echelon.cols() - n);
  QuadMat null = QuadMat::zeros(n - rank, n);
  for (int k = 0; k < rank; ++k) states.add(columns[k], 0, echelon.block(k, n, 1, states.cols()));
  for (int j = 0, next = 0; j < n; ++j) {
    if (std::find(columns.begin(), columns.end(), j) != columns.end()) continue;
    for (int k = 0; k < rank; ++k) null(next, columns[k]) = -echelon(k, j);
    null(next++, j) = 1.0;
  }
  return {states, null};
}

Mat picked(const QuadMat& values, const std::vector<int>& rows, double sign) {
  std::vector<double> entries;
  entries.reserve(rows.size());
  for (const int row : rows) entries.push_back(row < 0 ? missing : sign * static_cast<double>(values[row]));
  return column(entries);
}

}  // namespace

Answer solve_densely(const Problem& problem, bool last_only) {
  const Stack stack = stack_of(problem);
  const int n = stack.M.cols();
  const int noises = stack.W.cols();
  QuadMat echelon = stack.M.beside(stack.W).beside(stack.J * stack.data);
  Pivots pivots = eliminate(echelon, n);
  const int rank = static_cast<int>(pivots.columns.size());
  const auto [states, null] = general_solution(echelon, pivots.columns, n);

  // Each row is [its factor, its mean].
  const int skipped = last_only ? stack.times.back().start : 0;
  const int first = n - skipped;
  QuadMat rows =
      states.row_range(skipped, first).above(echelon.block(rank, n, echelon.rows() - rank, noises + 1));
  const int end = orthonormalize(rows, first, noises, pivots);

  Answer answer;
  answer.degrees_of_freedom = end - first;
  answer.free_dimensions = n - rank;
  answer.redundant_equations = rows.rows() - end;
  answer.contradiction = rows.block(end, noises, rows.rows() - end, 1).max_abs();
  const QuadMat innovations = rows.block(first, noises, end - first, 1);
  answer.residual = static_cast<double>((innovations.t() * innovations)[0]);
  answer.log_integral = -pivots.log_product - 0.5 * (answer.residual + answer.degrees_of_freedom *
                                                                           std::log(2.0 * std::numbers::pi));
  std::vector<Stack::Time> times(stack.times.rbegin(), stack.times.rend());
  const double from_end = log_volume(null, times);
  if (times.size() > 1) times.insert(times.begin(), stack.times[1]);
  answer.log_integral_from_start = answer.log_integral - log_volume(null, times);
  answer.log_integral -= from_end;
  const QuadMat noise = stack.W * (rows.block(first, 0, end - first, noises).t() * -innovations);

  QuadMat earlier_factor = QuadMat::zeros(0, noises);
  for (const Stack::Time& time : stack.times) {
    Estimate& estimate = answer.estimates.emplace_back();
    if (time.start < skipped) continue;
    const QuadMat unknown = row_basis(null.block(0, time.start, null.rows(), time.states), pivots);
    QuadMat own = rows.row_range(time.start - skipped, time.states);
    own = own - unknown.t() * (unknown * own);
    const QuadMat factor = own.block(0, 0, time.states, noises);
    estimate = {Mat(own.col(noises)),
                Mat(factor * factor.t()),
                Mat(unknown.t()),
                Mat(factor * earlier_factor.t()),
                picked(noise, time.w_rows, 1.0),
                picked(noise, time.v_rows, -1.0)};
    earlier_factor = factor;
  }
  answer.amplification = 1.0 / pivots.least;
  return answer;
}

double log_determinant(const Mat& a) {
  QuadMat echelon(a);
  const Pivots pivots = eliminate(echelon, a.cols());
  return std::ssize(pivots.columns) == a.rows() ? pivots.log_product : -infinity;
}

// With orthonormal rows V that span those of X, the singular values are those of X V'.
double log_volume_of_transition(const Mat& E, const Mat& A) {
  const QuadMat X = QuadMat(E).inverse() * QuadMat(A);
  Pivots unused;
  Pivots pivots;
  row_basis(row_basis(X, unused) * X.t(), pivots);
  return pivots.log_product;
}

void make_consistent(Problem& problem) {
  const Stack stack = stack_of(problem);
  QuadMat echelon = stack.M.beside(stack.W).beside(stack.J);
  const int cols = stack.M.cols() + stack.W.cols();
  Pivots pivots = eliminate(echelon, cols);
  const int rank = static_cast<int>(pivots.columns.size());
  const QuadMat demands = row_basis(echelon.block(rank, cols, echelon.rows() - rank, stack.J.cols()), pivots);
  const QuadMat data = stack.data - demands.t() * (demands * stack.data);
  int i = 0;
  for (double* entry : data_of(problem)) {
    if (!std::isnan(*entry)) *entry = magnitude(data[i]) < quad_dust ? 0.0 : static_cast<double>(data[i]);
    ++i;
  }
}

}  // namespace support
