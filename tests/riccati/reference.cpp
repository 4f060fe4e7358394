#include "riccati/reference.h"

#include <algorithm>
#include <cstdint>
#include <optional>

namespace support {
namespace {

// Gaussian elimination on [M B], which leaves inverse(M) B in the place of B.
void solve_in_place(QuadMat& both) {
  const int n = both.rows();
  for (int k = 0; k < n; ++k) {
    int best = k;
    for (int i = k; i < n; ++i) best = magnitude(both(i, k)) > magnitude(both(best, k)) ? i : best;
    const Quad inverse = 1.0 / both(best, k);
    for (int j = k; j < both.cols(); ++j) {
      std::swap(both(k, j), both(best, j));
      both(k, j) = both(k, j) * inverse;
    }
    for (int i = k + 1; i < n; ++i) {
      if (magnitude(both(i, k)) == 0.0) continue;
      for (int j = k + 1; j < both.cols(); ++j) both(i, j) -= both(i, k) * both(k, j);
    }
  }
  for (int k = n - 1; k > 0; --k) {
    for (int i = 0; i < k; ++i) {
      for (int j = n; j < both.cols(); ++j) both(i, j) -= both(i, k) * both(k, j);
    }
  }
}

// [W + K P K', F; F', 0] [Z'; .] = [0; I]
QuadMat gain(const Stacked& equation, const QuadMat& P) {
  const auto& [F, K, W] = equation;
  const int r = F.rows();
  const int n = F.cols();
  QuadMat both = QuadMat::zeros(r + n, r + 2 * n);
  both.add(0, 0, W + K * P * K.t());
  both.add(0, r, F);
  both.add(r, 0, F.t());
  both.add(r, r + n, QuadMat::identity(n));
  solve_in_place(both);
  return both.block(0, r + n, r, n).t();
}

// The sum of T^k B T'^k, if it converges.
std::optional<QuadMat> series(QuadMat T, QuadMat B, int most_squarings) {
  for (int k = 0; !(T.max_abs() < 1e-13); ++k) {
    if (k == most_squarings || !(T.max_abs() < 1e20)) return std::nullopt;
    B = B + T * B * T.t();
    T = T * T;
  }
  return B;
}

Stacked noisier(Stacked equation, double extra) {
  equation.W = equation.W + QuadMat::identity(equation.W.rows()) * extra;
  return equation;
}

// Hewer's iteration: the covariance that the gain Z gives, and then the best gain for that.
QuadMat descend(const Stacked& equation, QuadMat& Z) {
  QuadMat P = QuadMat::zeros(Z.rows(), Z.rows());
  for (int k = 0; k < 200; ++k) {
    const std::optional<QuadMat> next = series(Z * equation.K, Z * equation.W * Z.t(), 60);
    if (!next) return P * missing;
    const double change = (*next - P).max_abs();
    P = (*next + next->t()) * 0.5;
    Z = gain(equation, P);
    if (change <= 1e-17 * P.max_abs()) break;
  }
  return P;
}

// The equation for states of about unit variance, with rows of unit size. Noise of the size of the rounding
// in 32 digits keeps redundant equations apart.
struct InUnits {
  InUnits(const Stacked& given, const Mat& P) : units(QuadMat::identity(P.rows())) {
    for (int i = 0; i < P.rows(); ++i) units(i, i) = std::sqrt(std::max(P(i, i), 1e-24 * P.max_abs()));
    const QuadMat F = given.F * units;
    const QuadMat K = given.K * units;
    QuadMat rows = QuadMat::identity(F.rows());
    const QuadMat both = F.beside(K);
    for (int i = 0; i < F.rows(); ++i) {
      rows(i, i) = 1.0 / std::max(both.row_range(i, 1).max_abs(), std::sqrt(magnitude(given.W(i, i))));
    }
    equation = {rows * F, rows * K, rows * (rows * given.W).t()};
    const QuadMat inverse = units.inverse();
    start = inverse * (inverse * QuadMat(P)).t();
  }
  // Only the gain needs that noise.
  [[nodiscard]] QuadMat best_gain(const QuadMat& P) const { return gain(noisier(equation, 1e-29), P); }
  [[nodiscard]] QuadMat back(const QuadMat& P) const { return units * (units * P).t(); }

  QuadMat units;
  Stacked equation;
  QuadMat start;
};

// In exact arithmetic, modulo a prime. Each double is an integer times a power of two, and 2^31 = 1.
int rank_of(const QuadMat& A) {
  constexpr std::int64_t prime = (std::int64_t{1} << 31) - 1;
  std::vector<std::vector<std::int64_t>> rows(A.rows(), std::vector<std::int64_t>(A.cols()));
  for (int i = 0; i < A.size(); ++i) {
    int exponent = 0;
    const auto digits = std::llround(std::ldexp(std::frexp(static_cast<double>(A[i]), &exponent), 53));
    rows[i / A.cols()][i % A.cols()] =
        digits % prime * (std::int64_t{1} << (exponent % 31 + 31) % 31) % prime;
  }
  int rank = 0;
  for (int j = 0; j < A.cols(); ++j) {
    const auto pivot = std::find_if(rows.begin() + rank, rows.end(), [&](auto& row) { return row[j] != 0; });
    if (pivot == rows.end()) continue;
    std::swap(*pivot, rows[rank]);
    for (int i = rank + 1; i < A.rows(); ++i) {
      const std::int64_t factor = rows[i][j];
      for (int k = j; k < A.cols() && factor != 0; ++k) {
        rows[i][k] = (rows[i][k] * rows[rank][j] - rows[rank][k] * factor) % prime;
      }
    }
    ++rank;
  }
  return rank;
}

// The equations of this many steps, in the states from x(0) on.
QuadMat all_steps(const Stacked& equation, int steps) {
  const int r = equation.F.rows();
  const int n = equation.F.cols();
  QuadMat all = QuadMat::zeros(steps * r, (steps + 1) * n);
  for (int k = 0; k < steps; ++k) all.add(k * r, k * n, (-equation.K).beside(equation.F));
  return all;
}

bool has_hidden_mode(const Stacked& equation) {
  const QuadMat all = all_steps(equation, equation.F.cols());
  return rank_of(all) < all.cols();
}

}  // namespace

int unknown_directions(const Stacked& equation, int steps) {
  const int n = equation.F.cols();
  const QuadMat all = all_steps(equation, steps);
  return n - rank_of(all.block(0, n, all.rows(), steps * n)) +
         rank_of(all.block(0, n, all.rows(), (steps - 1) * n));
}

Stacked stacked(const System& system) {
  System s = completed(system);
  const Mat F = s['E'].beside(Mat::zeros(s['E'].rows(), s['H'].cols())).above(s['C'].beside(s['H']));
  const Mat K = s['A'].beside(s['G']).above(Mat::zeros(s['C'].rows(), F.cols()));
  return {QuadMat(F), QuadMat(K), QuadMat(s['Q'].beside(-s['S']).above((-s['S'].t()).beside(s['R'])))};
}

QuadMat next_covariance(const Stacked& equation, const QuadMat& P) {
  const QuadMat Z = gain(equation, P);
  return Z * (equation.W + equation.K * P * equation.K.t()) * Z.t();
}

QuadMat stabilizing_solution(const Stacked& equation, const Mat& start) {
  const InUnits scaled(equation, start);
  QuadMat P = scaled.start;
  for (int k = 0; k < 30; ++k) {
    const QuadMat Z = scaled.best_gain(P);
    const std::optional<QuadMat> next = series(Z * scaled.equation.K, Z * scaled.equation.W * Z.t(), 60);
    if (!next) return P * missing;
    const double change = (*next - P).max_abs();
    P = (*next + next->t()) * 0.5;
    if (k > 0 && change <= 1e-15) break;
  }
  return scaled.back(P);
}

QuadMat scaled_step(const Stacked& equation, const Mat& P) {
  const InUnits scaled(equation, P);
  const auto& [F, K, W] = scaled.equation;
  const QuadMat Z = scaled.best_gain(scaled.start);
  return scaled.back(Z * (W + K * scaled.start * K.t()) * Z.t());
}

QuadMat covariance_after(const Stacked& equation, int steps, const Mat& guide) {
  const InUnits scaled(equation, guide);
  const auto& [F, K, W] = scaled.equation;
  QuadMat P = QuadMat::zeros(F.cols(), F.cols());
  for (int k = 0; k < steps; ++k) {
    const QuadMat Z = scaled.best_gain(P);
    P = Z * (W + K * P * K.t()) * Z.t();
  }
  return scaled.back(P);
}

bool dies_out(const Mat& T) {
  QuadMat power(T);
  for (int k = 0; k < 60 && power.max_abs() > 1e-100 && power.max_abs() < 1e100; ++k) power = power * power;
  return power.max_abs() <= 1e-100;
}

Reference reference(const Stacked& equation) {
  const int n = equation.F.cols();
  const Stacked easy = noisier(equation, 1.0);
  Reference result;
  if (unknown_directions(equation, 1) > 0) return result;
  QuadMat P = QuadMat::identity(n) * 1e10;
  QuadMat Z;
  for (int k = 1; !result.detectable; ++k) {
    P = next_covariance(easy, P);
    P = (P + P.t()) * 0.5;
    if (k > 128 || !(P.max_abs() < 1e22)) {
      if (!has_hidden_mode(equation)) result.observer_variance = infinity;
      return result;
    }
    if ((k & (k - 1)) != 0) continue;
    Z = gain(easy, P);
    result.detectable = series(Z * equation.K, easy.W.block(0, 0, n, n), 30).has_value();
  }
  result.observer_variance = descend(easy, Z).max_abs();
  result.coarse = descend(noisier(equation, 1e-16), Z);
  result.P = descend(noisier(equation, 1e-20), Z);

  const QuadMat T = Z * equation.K;
  const double size = std::max(result.P.max_abs(), 1e-20);
  const double terms =
      Z.max_abs() * std::max(T.max_abs(), 1.0) * size + (Z * Z.t()).max_abs() * equation.W.max_abs();
  const std::optional<QuadMat> growth = series(T, QuadMat::identity(n), 60);
  result.condition = growth ? std::max(1.0, growth->max_abs() * terms / size) : infinity;
  return result;
}

}  // namespace support
