#include "capi/calls.h"

namespace support {
namespace {

using enum Arguments::Freedom;

dkf_gradient* gradient(const World& w, Arguments& a) {
  return a.handle<dkf_gradient>("gradient", w.gradient);
}
int32_t which(Arguments& a) { return a.constant("which", DKF_MATRIX_B); }

}  // namespace

std::vector<Call> gradient_calls() {
  return {
      READS(dkf_filter_gradient, a.handle<dkf_filter>("filter", w.recorded),
            a.constant("contents", DKF_GRADIENT_DYNAMICS | DKF_GRADIENT_STEPS),
            a.created("gradient", dkf_gradient_destroy)),
      READS(dkf_gradient_counts, gradient(w, a), a.integer<int64_t>("steps"), a.integer<int64_t>("n")),
      READS(dkf_gradient_size, gradient(w, a), which(a), a.integer<int64_t>("rows"),
            a.integer<int64_t>("cols")),
      READS(dkf_gradient_get, gradient(w, a), which(a), a.layout(), a.size("B", n), a.size("B", m),
            a.out("B"), a.ld("B", m)),
      READS(dkf_gradient_prior, gradient(w, a), a.size("x0", n), a.out("x0"), a.out("P0"), a.ld("P0", n)),
      READS(dkf_gradient_series_size, gradient(w, a), which(a), a.size("step", 2, may_be_zero),
            a.integer<int64_t>("rows"), a.integer<int64_t>("cols")),
      READS(dkf_gradient_series, gradient(w, a), which(a), a.size("first", 1, may_be_zero),
            a.size("count", 2, may_be_zero), a.layout(), a.size("B", n), a.size("B", m), a.out("B")),
  };
}

}  // namespace support
