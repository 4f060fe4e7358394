// The structure-preserving doubling algorithm (Anderson 1978; Chu, Fan, Lin and Wang 2004). Any number of
// steps of the recursion is one map P -> H + A (I + P G)^-1 P A', and that map applied twice is
//
//   A <- V A,    H <- H + V H A',    G <- G + A' G M^-1 A,      where M = I + H G and V = A M^-1.
//
// After k rounds, H is the covariance after 2^k steps from P = 0.
#include <optional>
#include <utility>

#include "algebra/division.h"
#include "algebra/expressions.h"
#include "riccati/starts.h"

namespace dkf::riccati {

using namespace algebra;

std::optional<Matrix> by_doubling(const Reduced& equation, int most_rounds) {
  const Index n = equation.A.rows();
  Matrix weighted = above(equation.S, transpose(equation.C));  // becomes [S; C'] R^-1
  if (!divide(weighted, Matrix(equation.R))) return std::nullopt;
  Matrix A = equation.A - weighted.view().row_range(0, n) * equation.C;
  Matrix H = symmetric_part(equation.Q - weighted.view().row_range(0, n) * transpose(equation.S));
  Matrix G = symmetric_part(weighted.view().row_range(n, n) * equation.C);

  double size = norm(A);
  for (int round = 0; size > threshold::forgotten; ++round) {
    if (round == most_rounds) return std::nullopt;
    const bool last = size * size <= threshold::forgotten;  // a round about squares A
    Matrix M = H * G;
    add_to_diagonal(1.0, M);
    Matrix divided = last ? A : above(A, G);
    if (!divide(divided, M)) return std::nullopt;
    const ConstMatrixView V = divided.view().row_range(0, n);
    add(1.0, symmetric_product(V * H, A), H);
    if (last) break;
    Matrix next = V * A;
    size = norm(next);
    if (size <= threshold::forgotten) break;
    add(1.0, congruence(transpose(A), divided.view().row_range(n, n)), G);
    A = std::move(next);
  }
  if (!all_finite(H)) return std::nullopt;
  return H;
}

// P - I solves the equation whose noise is that of the old one plus [A; C] [A; C]' - [I 0; 0 0].
std::optional<Matrix> by_shifted_doubling(const Reduced& equation) {
  Reduced shifted = equation;
  add_to_diagonal(threshold::extra_noise, shifted.Q);
  add_to_diagonal(threshold::extra_noise, shifted.R);
  const Matrix Ct = transpose(equation.C);
  add_product(1.0, equation.A, transpose(equation.A), shifted.Q);
  add_product(1.0, equation.A, Ct, shifted.S);
  add_product(1.0, equation.C, Ct, shifted.R);
  add_to_diagonal(-1.0, shifted.Q);
  std::optional<Matrix> P = by_doubling(shifted);
  if (P) add_to_diagonal(1.0, *P);
  return P;
}

}  // namespace dkf::riccati
