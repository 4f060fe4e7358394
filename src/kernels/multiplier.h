// A matrix that will multiply several others, by its entries if few of them are other than zero.
#pragma once

#include <cstdint>

#include "linalg/workspace.h"

namespace dkf::kernels {

class Multiplier {
 public:
  Multiplier(ConstMatrixView A, Workspace& work);

  // C = A B, for a C that is zero.
  void times(ConstMatrixView B, MatrixView C) const;

 private:
  // Equal entries along a diagonal, as a shift has them.
  struct Run {
    std::int32_t row;
    std::int32_t col;
    Index length;
    double value;
  };

  ConstMatrixView A_;
  Span<Run> runs_;  // none for a dense product
};

}  // namespace dkf::kernels
