// Problems that are too large, under a cap on memory and time.
#include <sys/resource.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>

#include "support/boundary.h"
#include "support/expect.h"
#include "support/real_models.h"

namespace support {
namespace {

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
constexpr bool sanitized = true;
#elif defined(__has_feature)
constexpr bool sanitized = __has_feature(address_sanitizer) || __has_feature(thread_sanitizer);
#else
constexpr bool sanitized = false;
#endif

void cap_memory_and_time() {
  rlim_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  const rlim_t bytes = pages * sysconf(_SC_PAGESIZE) + (32 << 20);
  const rlimit memory{bytes, bytes};
  const rlimit time{10, 10};
  setrlimit(RLIMIT_AS, &memory);
  setrlimit(RLIMIT_CPU, &time);
}

// Makes the call in a process that may grow by 32 MB and compute for 10 s, and exits with 0 if it is refused
// for lack of memory, in these words, and `after` then holds.
[[noreturn]] void call_under_a_cap(const std::function<dkf_status()>& call, const char* words,
                                   const std::function<bool()>& after) {
  cap_memory_and_time();
  std::_Exit(refused(call(), DKF_ERR_MEMORY, words) && after() ? 0 : 1);
}

class Limits : public testing::Test {
 protected:
  void SetUp() override {
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    if (sanitized || !std::ifstream("/proc/self/statm")) GTEST_SKIP() << "the address space cannot be capped";
  }
  // By default the refusal must come from an estimate, before any memory is taken.
  void expect_refusal(const std::function<dkf_status()>& call, const char* words = "needs at least") {
    const auto goes_on = [&] {
      return dkf_filter_step(filter, 0, nullptr, 0, nullptr) == DKF_OK && filter.smooth().last() == 1;
    };
    EXPECT_EXIT(call_under_a_cap(call, words, goes_on), testing::ExitedWithCode(0), "");
  }

  const System small{{'A', {{0.5}}}, {'Q', {{1}}}};
  const Filter filter{small, Prior{{{0}}, {{1}}}, DKF_HISTORY_ALL};
  // Its matrices are tiny, and its covariance takes 2 GB.
  const Model wide{
      {{'A', Mat::zeros(1, DKF_MAX_DIMENSION)}, {'E', Mat::zeros(1, DKF_MAX_DIMENSION)}, {'Q', {{1}}}}};
  static constexpr int64_t endless = int64_t{1} << 40;
};

TEST(Dimensions, TheLargestIsAboveRealUseAndTheNextIsRefused) {
  static_assert(DKF_MAX_DIMENSION >= 10000);
  const Mat zeros = Mat::zeros(DKF_MAX_DIMENSION + 1, 1);
  const Model model(System{});
  EXPECT_EQ(dkf_model_set(model, DKF_MATRIX_A, DKF_ROW_MAJOR, 1, DKF_MAX_DIMENSION, zeros.data(), 0), DKF_OK);
  EXPECT_TRUE(refused(dkf_model_set(model, DKF_MATRIX_A, DKF_ROW_MAJOR, 1, zeros.size(), zeros.data(), 0),
                      DKF_ERR_SIZE, std::to_string(DKF_MAX_DIMENSION)));
}

TEST_F(Limits, TooManyStates) {
  dkf_filter* new_filter = nullptr;
  dkf_boundary* boundary = nullptr;
  dkf_are* solution = nullptr;
  dkf_analysis* analysis = nullptr;
  expect_refusal([&] { return dkf_filter_create(wide, &new_filter); });
  expect_refusal([&] { return dkf_boundary_create(wide, &boundary); });
  expect_refusal([&] { return dkf_are_solve(wide, DKF_ARE_AUTO, &solution); });
  expect_refusal([&] { return dkf_analyze(wide, &analysis); });
}

// OpenBLAS would try for ever to map its buffer. The models include hidden and marginal modes.
[[noreturn]] void solve_small_models_under_a_cap() {
  cap_memory_and_time();
  int solved = 0;
  for (const int seed : seeds_below(100)) {
    const Model model(random_real_model(seed, 14).system);
    for (const int method : {DKF_ARE_AUTO, DKF_ARE_QZ}) {
      dkf_are* solution = nullptr;
      const dkf_status status = dkf_are_solve(model, method, &solution);
      dkf_are_destroy(solution);
      if (status < 0 && status != DKF_ERR_NO_SOLUTION) std::_Exit(1);
      solved += status >= 0 ? 1 : 0;
    }
  }
  std::_Exit(solved > 100 ? 0 : 1);
}

TEST_F(Limits, ASmallRiccatiEquationNeedsNoBufferOfTheBlas) {
  EXPECT_EXIT(solve_small_models_under_a_cap(), testing::ExitedWithCode(0), "");
}

TEST_F(Limits, TooManySteps) {
  dkf_trajectory* trajectory = nullptr;
  dkf_lq* law = nullptr;
  expect_refusal(
      [&] { return dkf_filter_run(filter, endless, 0, nullptr, 0, nullptr, 1, nullptr, nullptr, nullptr); });
  expect_refusal(
      [&] { return dkf_filter_look_ahead(filter, endless, 0, nullptr, DKF_SMOOTH_MEANS, &trajectory); });
  expect_refusal([&] { return dkf_boundary_run(Boundary(filter), endless, 0, nullptr, 0, nullptr); },
                 "memory");
  expect_refusal([&] { return dkf_lq_solve(Model(small), endless, &law); });
}

}  // namespace
}  // namespace support
