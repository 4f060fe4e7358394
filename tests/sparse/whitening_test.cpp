#include "sparse/whitening.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>

#include "support/random.h"

namespace {

using namespace dkf;
using namespace dkf::sparse;
using support::Mat;

TEST(Whitening, LeavesIndependentRowsThatDoNotSeeTheUnknown) {
  constexpr int n = 7;
  for (int seed = 0; seed < 100; ++seed) {
    support::Random random(seed);
    const int rank = random.between(0, n);
    const int unknown = random.between(0, 2);
    const Mat F = random.normal(rank, n);  // by rows, so these are the transposes
    const Mat N = random.normal(unknown, n);
    const std::array<bool, n> present{true, seed % 2 == 0, true, true, true, true, true};
    Mat W = Mat::zeros(n, n);
    std::array<Row, n> rows{};
    Workspace work;
    whiten({F.data(), n, rank, n}, {N.data(), n, unknown, n}, present, {W.data(), n, n, n}, rows, work);
    const Mat covariance = (F * W).t() * (F * W);
    Mat want = Mat::zeros(n, n);
    int noisy = 0;
    int exact = 0;
    for (int i = 0; i < n; ++i) {
      exact += rows.at(i) == Row::exact ? 1 : 0;
      noisy += want(i, i) = rows.at(i) == Row::noisy && W.col(i).max_abs() > 0.0 ? 1 : 0;
    }
    const int left = n - seed % 2 - unknown;
    EXPECT_EQ(noisy, std::min(rank, left));
    EXPECT_EQ(noisy + exact, left);
    EXPECT_LT(support::distance(covariance, want), 1e-10);
    EXPECT_LT((N * W).max_abs(), 1e-10);
  }
}

}  // namespace
