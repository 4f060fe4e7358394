// What a step or an observe does to the weak directions of a belief.
//
// The step itself is taken as if δ were known, on any path. It is linear in the mean, so W follows as further
// columns beside it, and the whitened innovations become ν + V δ. Those rows join the information on δ; what
// they leave over is the innovation that users see.
#pragma once

#include "filter/step.h"
#include "model/system.h"

namespace dkf {

struct WeakContext {
  System& dynamics;        // the filter's own system
  ConstVector resolution;  // of the readings in hand
  bool advances;
  bool model_is_new;
};

// Completes an outcome, and the link and the response in `extras`, from their values for δ = 0. The last
// `given_rows` rows of the information in `before` are the ones that the response covers.
void finish_weak_step(const Belief& before, Index given_rows, const Data& data, const WeakContext& context,
                      Outcome& outcome, Extras& extras, Workspace& work);

}  // namespace dkf
