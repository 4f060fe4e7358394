// Makes directions of a belief weak, before a step or an observe takes digits from them.
//
// The reduction would solve for an unknown direction at its first nonzero pivot, however ill conditioned that
// is beside the data still to come. And a very wide factor would keep only the digits by which it does not
// shrink. As weak directions both lose nothing.
#pragma once

#include "filter/step.h"
#include "model/system.h"

namespace dkf {

// Unknown directions N, as those that stay unknown, N `hidden`, and the columns that become weak.
struct Split {
  Tracked hidden;
  ConstIndices seen;
  Index vanishing = 0;  // the next step takes so many of the last hidden directions to zero
  const HiddenSubspace* within = nullptr;  // if set, a test has found them in this
};

// Keeps the part of N in the null space of these rows.
Split split_unknown(Tracked constraints, ConstMatrixView N, Workspace& work);
// Keeps the part that is hidden.
Split split_unknown(const HiddenSubspace& hidden, ConstMatrixView N, Workspace& work);
// With no prior: keeps the part of the hidden subspace that these sensors don't see.
Split split_unknown(const HiddenSubspace& hidden, Tracked sensors, Workspace& work);
// Keeps all of it.
Split no_split(Index unknown, Workspace& work);

// Whether some standard deviation is so far above the resolution that the tuned path would give up.
bool is_wide(ConstMatrixView L, ConstVector resolution, Workspace& work);

struct Opening {
  double log_jacobian = 0.0;
  // The latent variables (ε, δ, λ) of the given belief in those of the opened one, if a link is wanted.
  ConstMatrixView latents;
};

// With `widen`, all of L becomes weak too, with T = I. `first` is the system, if it is regular and this is
// its first step with no prior: it is then x(1) that has a flat density.
Opening open(const Belief& given, const Split& split, bool widen, const System* first, bool link, Index time,
             Belief& opened, Workspace& work);

// Turns a link from the opened belief into one from the given, whose factor has `states` columns. The
// link ends at a belief with so many `weak` variables.
Link link_through(const Opening& opening, const Link& link, Index states, Index weak, Workspace& work);

}  // namespace dkf
