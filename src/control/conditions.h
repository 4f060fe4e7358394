// When equations J z = A x can be met, and what they leave free.
#pragma once

#include "linalg/workspace.h"

namespace dkf::control {

// The solutions are z = particular x + free v, for any v, provided that conditions' x = 0.
struct Solutions {
  Matrix particular;
  Matrix free;
  Matrix conditions;  // orthonormal columns
  Matrix dependent;   // each column is a combination of rows in which J cancels
};

// `weights` are the square roots of what the entries of z cost; they help to choose units.
Solutions solutions_of(ConstMatrixView J, ConstMatrixView A, ConstVector weights, Workspace& work);

// `conditions` are the last rows of the J that gave these solutions. Returns as many of them as are
// independent of each other and of the rows before. The others then hold for any x that is feasible.
Matrix independent_rows(ConstMatrixView conditions, const Solutions& solutions, Workspace& work);

}  // namespace dkf::control
