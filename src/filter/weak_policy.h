// When a weak direction ceases to be one, so that its cost ends. No choice here changes the answer, only its
// rounding.
//
// A pivot is folded once its column of the factor would be of the size of L, or of the resolution. A state
// without noise goes on being learned for ever, and its early smoothed values would lose the digits by which
// it improves, so with a history only L counts. A column that grows as fast as its information, as an
// unstable mode without noise does, is folded before it swamps the others.
//
// Free variables are looked at when the rank has not risen for 2, 4, 8, ... steps, and at a change of size.
// Those that are lost are dropped. The others are released if the model hides them for good, or if they fade
// or grow out of hand.
#pragma once

#include "filter/weak.h"
#include "filter/weak_step.h"

namespace dkf {

struct News {
  bool progress;  // a free variable was determined
  bool any;       // there was an innovation or an exact equation
  bool gap;
  bool history;
};

// Leaves at most as many variables as there are states, and sets the counters and the resolution of
// `after.weak`. `growth` is Weak::growth, by variable. Returns whether a doubtful loss occurred.
bool tidy(const Belief& before, const WeakContext& context, News news, ConstVector deviation,
          MatrixView growth, WeakPart& part, Belief& after, Workspace& work);

}  // namespace dkf
