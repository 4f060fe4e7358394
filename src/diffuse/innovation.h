// The whitened innovations of a step during a diffuse start.
//
// The rotations of a step leave one number over for each of its rows. Those are the innovations if T was
// invertible. Otherwise a row may have gone to determine a variable, or have changed places with rounding,
// and a query takes the rows again, with their ranks decided.
#pragma once

#include "step/step.h"

namespace dkf {

ConstMatrixView innovations_of(const Outcome& outcome, Workspace& work);

}  // namespace dkf
