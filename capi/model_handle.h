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

inline Part part_arg(int32_t which) {
  static_assert(static_cast<int>(Part::A) == DKF_MATRIX_A && static_cast<int>(Part::S) == DKF_MATRIX_S);
  if (which < DKF_MATRIX_A || which > DKF_MATRIX_S) {
    fail(Failure::argument, "which is ", which, "; it must be a DKF_MATRIX_ constant");
  }
  return static_cast<Part>(which);
}

// The model from which a new problem is to be built.
inline const Model& within_memory(const dkf_model* model) {
  require_memory_for(core(model));
  return core(model);
}

}  // namespace dkf::capi
