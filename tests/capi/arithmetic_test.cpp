// Hosts that trap floating-point exceptions, flush subnormal numbers to zero, or round otherwise.
#include <cfenv>

#include "capi/calls.h"
#include "support/expect.h"

#if defined(__x86_64__) && defined(__GLIBC__)
#include <xmmintrin.h>

namespace support {
namespace {

constexpr int traps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;

void enable_traps() { feenableexcept(traps); }
void flush_to_zero() { _mm_setcsr(_mm_getcsr() | 0x8040U); }
void round_upward() { _MM_SET_ROUNDING_MODE(_MM_ROUND_UP); }

// Makes the call under the settings that `change` makes, and expects them to outlast it.
template <class Make>
dkf_status in_host(void (*change)(), Make make) {
  const auto settings = [] { return std::tuple(_mm_getcsr() & ~0x3fU, fegetexcept(), std::fegetround()); };
  std::feclearexcept(FE_ALL_EXCEPT);
  change();
  const auto before = settings();
  const dkf_status status = make();
  const auto after = settings();
  std::fesetenv(FE_DFL_ENV);
  EXPECT_EQ(after, before);
  return status;
}

TEST(Arithmetic, NoSettingOfTheHostChangesABitOfAnyResult) {
  for (const World::Kind kind : {World::ordinary, World::singular}) {
    for (const Call& call : all_calls()) {
      SCOPED_TRACE(call.function);
      const World usual(kind);
      Arguments wanted;
      const dkf_status status = call.make(usual, wanted);
      for (const auto change : {enable_traps, flush_to_zero, round_upward}) {
        const World world(kind);
        Arguments found;
        EXPECT_EQ(in_host(change, [&] { return call.make(world, found); }), status);
        EXPECT_TRUE(found.outputs() == wanted.outputs());
        EXPECT_TRUE(!call.changes || world.fingerprint() == usual.fingerprint());
      }
    }
  }
}

TEST(Arithmetic, AnOverflowIsAStatusUnderTrapsToo) {
  const Filter filter({{'A', {{1e200}}}, {'Q', {{1}}}}, Prior{{{1e200}}, {{1}}});
  EXPECT_EQ(in_host(enable_traps, [&] { return dkf_filter_step(filter, 0, nullptr, 0, nullptr); }),
            DKF_ERR_OVERFLOW);
}

// The host's own simulation loses each state as it leaves the normal range, one before the other.
TEST(Arithmetic, ExactReadingsThatWereFlushedToZeroAreNoContradiction) {
  for (const double pole : {0.5, 0.9, 0.99}) {
    const Filter filter(
        {{'A', {{pole, 0.1}, {0, pole}}}, {'Q', Mat::zeros(2, 2)}, {'C', {{1, 1}}}, {'R', {{0}}}});
    const dkf_status status = in_host(flush_to_zero, [&] {
      dkf_status last = DKF_OK;
      for (double first = 1e-290, second = 2e-290; last >= 0 && first + second > 0.0;) {
        first = pole * first + 0.1 * second;
        second *= pole;
        const double y = first + second;
        last = dkf_filter_step(filter, 1, &y, 0, nullptr);
      }
      return last;
    });
    EXPECT_EQ(status, DKF_OK) << pole << ": " << dkf_last_error();
  }
}

}  // namespace
}  // namespace support
#endif
