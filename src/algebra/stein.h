// Stein (discrete Lyapunov) equations, solved as sums of powers whose terms double in number at each squaring
// (Smith 1968). That needs only products, and so does not depend on units.
#pragma once

#include <optional>
#include <vector>

#include "linalg/matrix.h"

namespace dkf::algebra {

// X = T X T' + B for many symmetric B, to about nine digits, which is enough for a correction or a bound.
class Stein {
 public:
  // Nothing unless the powers of T die out, which proves it stable.
  static std::optional<Stein> of(Matrix T);

  [[nodiscard]] int squarings() const { return static_cast<int>(powers_.size()); }
  [[nodiscard]] Matrix solve(Matrix B) const;

 private:
  std::vector<Matrix> powers_;
};

// X = left X right + B, to working precision, for one B of any shape. Nothing unless the terms die out.
std::optional<Matrix> sum_of_powers(Matrix left, Matrix B, Matrix right);

}  // namespace dkf::algebra
