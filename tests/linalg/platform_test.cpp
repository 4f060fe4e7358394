// What differs between systems: the standard library, the instruction set, and the caps on memory.
#include <sys/resource.h>

#include <array>
#include <cmath>
#include <cstdlib>
#include <limits>

#include <gtest/gtest.h>

#include "linalg/address_space.h"
#include "linalg/error.h"
#include "linalg/loops.h"

namespace dkf::test {
namespace {

TEST(Rounded, IsTheNearestDoubleToTheDecimalDigits) {
  EXPECT_EQ(rounded(1.0 / 3), 0.333333);
  EXPECT_EQ(rounded(-2e-300 / 3, 3), -6.67e-301);
  EXPECT_EQ(rounded(123456789e100, 1), 1e108);
  EXPECT_EQ(rounded(0.9999999), 1.0);
  using Limits = std::numeric_limits<double>;
  for (const double same : {0.0, Limits::infinity(), Limits::max(), Limits::denorm_min()})
    EXPECT_EQ(rounded(same, 3), same);
  EXPECT_TRUE(std::isnan(rounded(Limits::quiet_NaN())));
}

TEST(Loops, CountNaNAsNonzeroInEveryLane) {
  constexpr Index count = 15;  // a vector of each width
  for (Index place = 0; place < count; ++place) {
    std::array<double, count> x{};
    std::array<Index, count> places{};
    x.at(place) = std::nan("");
    EXPECT_EQ(loops().nonzeros(count, x.data(), places.data()), 1);
    EXPECT_EQ(places[0], place);
  }
}

// The cap is far above what a sanitizer maps for itself.
template <class Resource>
[[noreturn]] void ask_under_a_cap(Resource resource) {
  const rlimit cap{rlim_t{1} << 45U, rlim_t{1} << 45U};
  const bool right = setrlimit(resource, &cap) == 0 && address_space_has_room(blas_buffer_bytes) &&
                     !address_space_has_room(cap.rlim_cur);
  std::_Exit(right ? 0 : 1);
}

TEST(AddressSpace, HasNoRoomBeyondEitherCap) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  EXPECT_EXIT(ask_under_a_cap(RLIMIT_AS), testing::ExitedWithCode(0), "");
  EXPECT_EXIT(ask_under_a_cap(RLIMIT_DATA), testing::ExitedWithCode(0), "");
}

}  // namespace
}  // namespace dkf::test
