// How much memory a filter sets aside, so that it need not allocate while it runs.
//
// Pages that are never touched cost nothing, unless the host locks its memory. So a large filter takes room
// for a diffuse start, and for the worst that the general path can need, only if it is asked to. tests/capi
// counts allocations to hold these bounds.
#pragma once

#include "step/step.h"

namespace dkf {

struct Capacity {
  // For a state of at most `most_states` entries.
  Capacity(const Shape& model, Index most_states, bool asked_for_all);

  void reserve(Belief& belief) const;
  void reserve(Outcome& outcome) const;

  Shape shape;
  Index states;
  Index scratch = 0;  // doubles
  bool all = false;
};

}  // namespace dkf
