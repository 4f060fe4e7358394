// Exact equations that are dependent, but for errors in their coefficients.
#pragma once

#include "model/equations.h"
#include "model/notice.h"

namespace dkf {

// The combinations of rows without noise that cancel every state, to rounding.
struct Redundancies {
  ConstMatrixView combinations{};  // a row for each, and a column for each equation
  ConstIndices rows{};             // the one equation that each holds and no other does
};
Redundancies find_redundancies(const Equations& equations, Workspace& work);

// A balance that is the sum of others, but has its coefficients printed to six digits, is independent of
// them. What is left of it is then one more exact constraint, made of the errors of printing, and it moves
// the estimate by many deviations. The filter solves the model as it is given, and says so.
//
// This looks among the rows from `first` on for a combination that receives no noise, and all of whose
// coefficients have cancelled far, but not all to rounding. The result names its rows.
Inaccuracy find_near_redundancy(const Equations& equations, Index first, Workspace& work);

}  // namespace dkf
