// The pencil of Nikoukhah, Willsky and Levy (1990, section 5), [F -W; 0 K'] - z [K 0; 0 F'], is in reduced
// form
//
//   [ I  -Q  -S ]       [ A  0   0 ]
//   [ 0  -S' -R ]  - z  [ C  0   0 ]
//   [ 0   A'  C']       [ 0  I   0 ]
//
// Its stable deflating subspace is spanned by [P; I; -L']. The last block column has no z, so rotating it to
// a triangle and dropping those rows leaves a pencil of order 2n. Neither R nor A is inverted.
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "algebra/division.h"
#include "algebra/expressions.h"
#include "linalg/address_space.h"
#include "linalg/error.h"
#include "linalg/qr.h"
#include "riccati/starts.h"

namespace dkf::riccati {
namespace {

using namespace algebra;

// The pencil with its two sides exchanged, so that the wanted eigenvalues are those outside the circle. QZ
// tends to leave the large ones in front, which saves most of the reordering.
Pencil deflated_pencil(const Reduced& equation, Workspace& work) {
  const Index n = equation.A.rows();
  const Index p = equation.C.rows();
  Exponents units(p);  // in which each innovation has a variance of about 1, if P is about I
  for (Index i = 0; i < p; ++i) {
    const double size = row_norm(equation.C, i) + std::sqrt(std::abs(equation.R(i, i)));
    if (std::isnormal(size)) units[i] = -std::ilogb(size);
  }
  const Matrix C = scaled(equation.C, units, {});
  const Matrix S = scaled(equation.S, {}, units);

  // The block rows are in the order 2, 3, 1.
  Matrix last = above(above(-1.0 * scaled(equation.R, units, units), transpose(C)), -1.0 * S);
  Matrix sides(p + 2 * n, 4 * n);
  add_block(-1.0, transpose(S), sides, 0, n);
  add_block(1.0, transpose(equation.A), sides, p, n);
  add_to_diagonal(1.0, sides.block(p + n, 0, n, n));
  add_block(-1.0, equation.Q, sides, p + n, n);
  add_block(1.0, C, sides, 0, 2 * n);
  add_to_diagonal(1.0, sides.block(p, 3 * n, n, n));
  add_block(1.0, equation.A, sides, p + n, 2 * n);
  rotate_to_triangle(last, sides, work);
  return {Matrix(sides.block(p, 0, 2 * n, 2 * n)), Matrix(sides.block(p, 2 * n, 2 * n, 2 * n))};
}

}  // namespace

std::optional<Matrix> by_qz(const Reduced& equation, Workspace& work) {
  // dtgsen calls dgemm at any size.
  if (!address_space_has_room(blas_buffer_bytes))
    fail(Failure::memory, "the address space has no room for QZ");
  const Index n = equation.A.rows();
  Schur schur(deflated_pencil(equation, work), work);
  std::vector<bool> wanted;
  for (const auto value : schur.values()) wanted.push_back(std::abs(value) > 1.0);
  if (schur.move_to_front(wanted, work) != n) return std::nullopt;
  Matrix P(schur.right().block(0, 0, n, n));
  if (!divide(P, Matrix(schur.right().block(n, 0, n, n)))) return std::nullopt;
  return symmetric_part(std::move(P));
}

Eigenvalues pencil_eigenvalues(const Reduced& equation, Workspace& work) {
  return Schur(deflated_pencil(equation, work), work).values();
}

}  // namespace dkf::riccati
