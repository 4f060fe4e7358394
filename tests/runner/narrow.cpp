// Preloaded into a test, this hides the instruction sets that are better than the one in DKF_TEST_KERNEL. The
// library then runs as it would on an older processor. See `./run older-processors`.
#include <hwy/targets.h>

#include <cstdint>
#include <cstdlib>
#include <string_view>

namespace {

[[gnu::constructor]] void hide_better_targets() {
  const char* setting = std::getenv("DKF_TEST_KERNEL");  // NOLINT(concurrency-mt-unsafe): before main
  const std::string_view name = setting == nullptr ? "" : setting;
  const std::int64_t best = name == "AVX2" ? HWY_AVX2 : name == "SSE4" ? HWY_SSE4 : HWY_EMU128;
  hwy::DisableTargets(best - 1);  // a better target has a lower bit
}

}  // namespace
