// Reads the diffuse start of a checkpoint that release 1.1 wrote.
#pragma once

#include "filter/filter.h"

namespace dkf {

// Release 1.1 kept only the r rows of T that had a pivot. It packed d, r, the rows of the origin, two
// counters, two flags (the first is 2 or more if a variable had no prior, the second says regular), and then
// by columns
//
//   W (n x d)   its error (n x d)   [T z]' (d + 1 x r)   the terms of T' (d x r)   origin   2 d + n more
//
// This sets the diffuse part of the belief from those numbers, and returns d - r.
Index unpack_weak(ConstVector packed, System& system, Belief& belief, Workspace& work);

// It also left in N the directions that only gaps had hidden, with the logarithm of the factor by which their
// volume had shrunk since the first step. This makes them diffuse variables with that origin.
void open_deferred(double log_stretch, System& system, Progress& progress, Workspace& work);

}  // namespace dkf
