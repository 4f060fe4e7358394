// Assertions for GoogleTest. Use each inside EXPECT_TRUE.
#pragma once

#include <gtest/gtest.h>

#include <functional>

#include "support/compare.h"

namespace support {

// Relative to the largest entry of `want`, or to `floor`.
testing::AssertionResult close(const Mat& got, const Mat& want, double tolerance = 1e-12, double floor = 1.0);
// In the state, the covariance and the span of the unknown directions.
testing::AssertionResult close(const Estimate& got, const Estimate& want, double tolerance = 1e-12);

// That the call fails with this status, and that the message holds `words`.
testing::AssertionResult refused(dkf_status got, dkf_status status, const std::string& words = "");
testing::AssertionResult refused(const std::function<void()>& call, dkf_status status,
                                 const std::string& words = "");

testing::AssertionResult agrees(const Verdict& verdict);
// On the random cases of these seeds, nearly all of which must be well enough conditioned to judge.
testing::AssertionResult agrees_on(const std::vector<int>& seeds,
                                   const std::function<Verdict(const Case&)>& judge,
                                   bool with_condition = false);
std::vector<int> seeds_below(int count);
// On every case in the file of this name in tests/regressions.
testing::AssertionResult agrees_on_written(const std::string& name,
                                           const std::function<Verdict(const Case&)>& judge);

// All that a filter shows of itself, to compare bit for bit.
Mat fingerprint(const Filter& filter);

}  // namespace support
