#include <dkf/filter.h>

#include "barrier.h"
#include "filter_handle.h"
#include "solutions.h"
#include "stationary/start.h"

using namespace dkf;
using namespace dkf::capi;

dkf_status dkf_filter_reset_stationary(dkf_filter* filter, int64_t m, const double* u) {
  return guarded([&] {
    Filter& target = core(filter);
    Workspace work;
    const stationary::Start start = stationary::start_of(target.model(), finite_vector_arg("u", m, u), work);
    target.reset(start.belief());
    return notices(false, false, start.solution.inaccurate());
  });
}
