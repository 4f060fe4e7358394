// The resolution of a model: for each state, about the least change that shows above the noise.
//
// A sensor resolves the states that it reads. Each equation passes that on to the other states in it, at
// either time, but no more finely than its own noise. A variance is "wide" if it is large on this scale,
// which follows any change of units.
#pragma once

#include "model/equations.h"

namespace dkf {

// One for each entry of x(k). States that no sensor reaches are resolved to their noise, and get zero if they
// have none.
void find_resolution(const Equations& equations, Vector resolution, Workspace& work);

// The finer of two resolutions, where zero stands for none.
inline double finer(double a, double b) { return a > 0.0 && b > 0.0 ? std::min(a, b) : std::max(a, b); }

}  // namespace dkf
