// Where the iteration starts.
#pragma once

#include "estimator/gauss_newton.h"

namespace dkf::estimator {

// Sets the last state of the window's estimate to what the equations of the last stage predict from the one
// before: the transition itself, or else one step of Newton's method.
void guess_last_state(Window& window, Engine& engine);

}  // namespace dkf::estimator
