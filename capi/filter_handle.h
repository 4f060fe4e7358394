#pragma once

#include <memory>
#include <vector>

#include <dkf/filter.h>

#include "arguments.h"
#include "filter/filter.h"

namespace dkf::stationary {
struct Start;
}

struct dkf_filter {
  dkf::Filter core;
  // If the prior came from the model, which the gradient must know. Whatever else starts the filter clears
  // it.
  std::shared_ptr<const dkf::stationary::Start> stationary{};
};

namespace dkf::capi {

inline Filter& core(dkf_filter* filter) { return required("filter", filter).core; }
inline const Filter& core(const dkf_filter* filter) { return required("filter", filter).core; }

// As dkf_filter_get_history gives it.
std::vector<double> stored_history(const dkf_filter* filter);

// Keeps it for dkf_last_notice(), and returns DKF_INACCURATE.
dkf_status report_notice(const Inaccuracy& inaccuracy) noexcept;

inline dkf_status status_of(const Notices& notices) {
  return (notices.partial ? DKF_PARTIAL : DKF_OK) |
         (notices.inaccuracy ? report_notice(notices.inaccuracy) : DKF_OK);
}

}  // namespace dkf::capi
