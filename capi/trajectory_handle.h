#pragma once

#include <dkf/smoother.h>

#include "arguments.h"
#include "barrier.h"
#include "filter_handle.h"
#include "smoother/trajectory.h"

struct dkf_trajectory {
  dkf::Trajectory core;
};

namespace dkf::capi {

// Creates a trajectory handle around make(Contents), and returns its notices.
template <class Make>
dkf_status create_trajectory(int32_t contents, dkf_trajectory** out, Make make) {
  const auto checked = [&] {
    if (contents < 0 || contents > (DKF_SMOOTH_COVARIANCES | DKF_SMOOTH_CROSS | DKF_SMOOTH_NOISES |
                                    DKF_SMOOTH_STANDARDIZED)) {
      fail(Failure::argument, "contents is ", contents, "; it must combine DKF_SMOOTH_ constants");
    }
    return make(Contents{(contents & DKF_SMOOTH_COVARIANCES) != 0, (contents & DKF_SMOOTH_CROSS) != 0,
                         (contents & DKF_SMOOTH_NOISES) != 0, (contents & DKF_SMOOTH_STANDARDIZED) != 0});
  };
  const Trajectory& made = create("trajectory", out, checked).core;
  if (made.inaccuracy()) report_notice(made.inaccuracy());
  return partial_if(made.partial()) | (made.inaccurate() ? DKF_INACCURATE : DKF_OK);
}

}  // namespace dkf::capi
