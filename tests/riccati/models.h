// Seeded random models that do not change in time, and disguises for them.
#pragma once

#include "support/written.h"

namespace support {

enum class Family {
  sparse,    // any shape and ranks, with all the accidents that small integers bring
  layered,   // the same, driven by noiseless states: Jordan blocks on the circle, or redundant equations
  hidden,    // the same, driving a Jordan block that no reading sees
  stiff,     // definite noise, whose variances span 16 decades
  inputs,    // unknown inputs
  classical  // the classical equation, with indefinite weights
};

struct SteadyCase {
  Family family = Family::sparse;
  System plain;
  // If it is not empty: the leading states and their equations. The other states have no variance.
  System core;
  double layer_growth = 1.0;  // by which those other states, if they decay, would magnify a variance
  Mat shift;                  // of the classical family: its solution less that of `plain`

  // The model in other coordinates, with shown state = to_shown plain state. Its B makes input_gain the gain
  // for the plain equations, and shown readings = readings plain readings.
  System shown;
  QuadMat to_shown;
  QuadMat readings;
  bool exact = true;  // whether the disguise caused no rounding
};

SteadyCase steady_case(int seed);

inline void transfer(Text& text, SteadyCase& c) {
  text(c.family, c.plain, c.core, c.layer_growth, c.shift, c.shown, c.to_shown, c.readings, c.exact);
  text.end_line();
}

}  // namespace support
