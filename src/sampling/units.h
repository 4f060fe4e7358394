// Units for the equations and variables of E x' = A x in which sizes can guide the choice of pivots.
#pragma once

#include <vector>

#include "linalg/workspace.h"

namespace dkf::sampling {

// Powers of two, so that scaling by them rounds nothing. The balanced entry is rows[i] A(i,j) cols[j].
struct Units {
  std::vector<double> rows;
  std::vector<double> cols;
};

// Balances max(|E|, τ |A|), where the time τ is the median of |E(i,j) / A(i,j)|.
Units balancing_units(ConstMatrixView E, ConstMatrixView A, Workspace& work);

// Multiplies each row, or each column, by its factor.
void scale_rows(ConstVector factors, MatrixView target);
void scale_cols(ConstVector factors, MatrixView target);

}  // namespace dkf::sampling
