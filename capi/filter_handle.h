#pragma once

#include <dkf/filter.h>

#include "arguments.h"
#include "filter/filter.h"

struct dkf_filter {
  dkf::Filter core;
};

namespace dkf::capi {

inline Filter& core(dkf_filter* filter) { return required("filter", filter).core; }
inline const Filter& core(const dkf_filter* filter) { return required("filter", filter).core; }

inline dkf_status status_of(Notices notices) {
  return (notices.partial ? DKF_PARTIAL : DKF_OK) | (notices.inaccurate ? DKF_INACCURATE : DKF_OK);
}

}  // namespace dkf::capi
