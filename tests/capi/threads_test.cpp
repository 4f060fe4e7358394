// These find most under ThreadSanitizer.
#include <barrier>
#include <functional>
#include <string>
#include <thread>
#include <vector>

#include "capi/calls.h"
#include "support/expect.h"

namespace support {
namespace {

constexpr int thread_count = 4;

void in_threads(const std::function<void(int)>& work) {
  std::vector<std::thread> threads;
  threads.reserve(thread_count);
  for (int i = 0; i < thread_count; ++i) threads.emplace_back(work, i);
  for (std::thread& thread : threads) thread.join();
}

Mat outputs_of(const Call& call, const World& world) {
  Arguments arguments;
  EXPECT_GE(call.make(world, arguments), 0) << call.function;
  return arguments.outputs();
}

TEST(Threads, ShareConstHandles) {
  const std::vector<Call> calls = all_calls();
  for (const World::Kind kind : {World::ordinary, World::singular}) {
    const World shared(kind);
    std::barrier together(thread_count);
    in_threads([&](int) {
      const World own(kind);
      for (const Call& call : calls) {
        if (call.changes) continue;
        together.arrive_and_wait();
        EXPECT_TRUE(outputs_of(call, shared) == outputs_of(call, own)) << call.function;
      }
    });
  }
}

TEST(Threads, ChangeSeparateHandles) {
  std::vector<Mat> results(thread_count);
  in_threads([&](int i) {
    for (const Call& call : all_calls()) {
      if (!call.changes) continue;
      const World own(World::ordinary);
      results[i] = results[i].above(outputs_of(call, own)).above(own.fingerprint());
    }
  });
  for (const Mat& result : results) EXPECT_TRUE(result == results[0]);
}

// Clones share the records of their history.
TEST(Threads, StepClonesOfOneFilter) {
  const World world(World::singular);
  std::vector<Mat> results(thread_count);
  in_threads([&](int i) {
    Filter clone = world.filter.clone();
    for (int k = 0; k < 50; ++k) clone.step(inputs().value, inputs().value);
    results[i] = clone.smooth().at(52).state;
  });
  for (const Mat& result : results) EXPECT_EQ(result, results[0]);
}

TEST(Threads, SampleOneContinuousSystem) {
  const World world(World::ordinary);
  in_threads([&](int i) {
    const World own(World::ordinary);
    const auto sampled = [&](const World& source) {
      Mat Q = Mat::zeros(n, n);
      check(dkf_continuous_sample(source.continuous, 0.1 * (i + 1), own.other));
      check(dkf_model_get(own.other, DKF_MATRIX_Q, DKF_ROW_MAJOR, n, n, Q.data(), 0));
      return Q;
    };
    for (int k = 0; k < 100; ++k) EXPECT_EQ(sampled(world), sampled(own));
  });
}

TEST(Threads, KeepTheirOwnMessages) {
  std::barrier together(thread_count);
  in_threads([&](int i) {
    EXPECT_STREQ(dkf_last_error(), "");
    const dkf_status status = dkf_model_unset(Model(System{}), 1000 + i);
    together.arrive_and_wait();
    EXPECT_TRUE(refused(status, DKF_ERR_ARGUMENT, std::to_string(1000 + i)));
  });
}

}  // namespace
}  // namespace support
