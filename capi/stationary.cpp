#include <memory>

#include <dkf/filter.h>

#include "barrier.h"
#include "filter_handle.h"

#include "stationary/start.h"

using namespace dkf;
using namespace dkf::capi;

dkf_status dkf_filter_reset_stationary(dkf_filter* filter, int64_t m, const double* u) {
  return guarded([&] {
    Filter& target = core(filter);
    Workspace work;
    const auto start = std::make_shared<const stationary::Start>(
        stationary::start_of(target.model(), finite_vector_arg("u", m, u), work));
    target.reset(start->belief());
    filter->stationary = start;
    return start->solution.inaccurate() ? report_notice({Cause::stationary_prior}) : DKF_OK;
  });
}
