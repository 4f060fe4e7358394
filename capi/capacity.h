// Refuses at once a problem that cannot fit in memory.
//
// The core takes its memory piece by piece, so such a problem would fail only after seconds of work, or,
// where the system overcommits, end the process. The figures here are lower bounds: what fits is never
// refused.
#pragma once

#include "model/model.h"

namespace dkf::capi {

// For a filter, a solver or an analysis of this model, each of which holds at least eight square matrices.
void require_memory_for(const Model& model);

// For a history or a law of this many steps, each of which holds at least one.
void require_memory_for_steps(Index steps, Index states);

// For a history whose steps may be steady, and then hold two vectors each.
void require_memory_for_steady_steps(Index steps, Index states);

}  // namespace dkf::capi
