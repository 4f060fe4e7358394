// Products in about 100 bits, from doubles alone.
#pragma once

#include "linalg/matrix.h"

namespace dkf::algebra {

// The matrix high + low. Low is about a rounding of the terms that were summed.
struct Extended {
  Matrix high;
  Matrix low;

  // high + low - B, for a B that cancels most of it.
  [[nodiscard]] Matrix less(ConstMatrixView B) const;

  // The error of a product with this inner dimension, beside one rounding of its terms in doubles.
  static double rounding_ratio(Index inner) { return 0x1p-49 * static_cast<double>(inner < 32 ? 32 : inner); }
};

Extended extended_product(ConstMatrixView A, ConstMatrixView B);

}  // namespace dkf::algebra
