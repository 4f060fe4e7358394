#include "algebra/stein.h"

#include <utility>

#include "algebra/expressions.h"

namespace dkf::algebra {
namespace {

// Beyond this, a pole is on the circle to rounding.
constexpr int most_squarings = 56;

}  // namespace

std::optional<Stein> Stein::of(Matrix T) {
  constexpr double negligible = 0x1p-15;  // leaves out 2^-30 of the sum
  Stein result;
  while (!(norm(T) <= negligible)) {
    if (result.squarings() == most_squarings || !all_finite(T)) return std::nullopt;
    result.powers_.push_back(std::exchange(T, T * T));
  }
  return result;
}

Matrix Stein::solve(Matrix B) const {
  for (const Matrix& power : powers_) add(1.0, congruence(power, B), B);
  return B;
}

std::optional<Matrix> sum_of_powers(Matrix left, Matrix B, Matrix right) {
  constexpr double negligible = 0x1p-200;  // in any units, and only two squarings beyond rounding
  for (int count = 0; !is_zero(B) && !(max_abs(left) * max_abs(right) <= negligible); ++count) {
    if (count == most_squarings || !all_finite(left) || !all_finite(right)) return std::nullopt;
    add(1.0, left * B * right, B);
    left = left * left;
    right = right * right;
  }
  if (!all_finite(B)) return std::nullopt;
  return B;
}

}  // namespace dkf::algebra
