// The exception barrier: every exported function runs its body through guarded(), which also shields it
// from the host's floating-point settings.
#pragma once

#include <dkf/base.h>

#include <type_traits>

#include "arithmetic.h"

namespace dkf::capi {

// Stores the message of the exception in flight for dkf_last_error(), and returns its status.
dkf_status report_exception() noexcept;

// `body` returns a set of notices, or nothing for DKF_OK.
template <class Body>
dkf_status guarded(Body body) noexcept {
  const DefaultArithmetic arithmetic;
  try {
    if constexpr (std::is_void_v<decltype(body())>) {
      body();
      return DKF_OK;
    } else {
      return body();
    }
  } catch (...) {
    return report_exception();
  }
}

inline dkf_status partial_if(bool partial) { return partial ? DKF_PARTIAL : DKF_OK; }

}  // namespace dkf::capi
