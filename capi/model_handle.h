#pragma once

#include <dkf/model.h>

#include "arguments.h"
#include "capacity.h"
#include "model/model.h"

struct dkf_model {
  dkf::Model core;
};

namespace dkf::capi {

inline Model& core(dkf_model* model) { return required("model", model).core; }
inline const Model& core(const dkf_model* model) { return required("model", model).core; }

// The model from which a new problem is to be built.
inline const Model& within_memory(const dkf_model* model) {
  require_memory_for(core(model));
  return core(model);
}

}  // namespace dkf::capi
