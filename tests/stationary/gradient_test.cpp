// The chain rule through the stationary start, against central differences of a diffuse likelihood.
#include "stationary/gradient.h"

#include "model_handle.h"
#include "stationary/models.h"
#include "support/api.h"
#include "support/expect.h"

namespace support {
namespace {

namespace core = dkf::stationary;

Mat plain(dkf::ConstMatrixView A) {
  Mat result = Mat::zeros(static_cast<int>(A.rows()), static_cast<int>(A.cols()));
  for (int i = 0; i < result.size(); ++i) result[i] = A(i / A.cols(), i % A.cols());
  return result;
}

dkf::Matrix internal(const Mat& A) {
  dkf::Matrix result(A.rows(), A.cols());
  for (int i = 0; i < A.size(); ++i) result(i / A.cols(), i % A.cols()) = A[i];
  return result;
}

double inner(const Mat& a, const Mat& b) {
  double sum = 0.0;
  for (int i = 0; i < a.size(); ++i) sum += a[i] * b[i];
  return sum;
}

// The likelihood of one noisy reading of the whole state.
struct Likelihood {
  Likelihood(const System& system, const Mat& u)
      : start(core::start_of(dkf::capi::core(static_cast<const dkf_model*>(Model(system))),
                             internal(u).col(0), work)) {
    const Mat N = plain(start.solution.N);
    Random random(1);
    const Mat miss = random.normal(N.rows(), 1) - plain(start.mean);
    const Mat S = plain(start.solution.P) + random.definite(N.rows());
    const Mat information = N.t() * S.inverse() * N;
    const Mat fit = S.inverse() * N * information.inverse();
    const Mat M = S.inverse() - fit * N.t() * S.inverse();
    value = -0.5 * (log_determinant(S) + log_determinant(information) + inner(miss, M * miss));
    const Mat r = M * miss;
    gradient = {internal(r), internal((r * r.t() - M) * 0.5), internal(r * miss.t() * fit - fit)};
  }
  dkf::Workspace work;
  core::Start start;
  double value = 0.0;
  core::PriorGradient gradient;
};

void expect_slope(const std::function<System(double)>& path, const Mat& u, bool with_pencil = true) {
  constexpr double step = 1e-5;
  const System after = path(step);
  const System before = path(-step);
  Likelihood middle(path(0.0), u);
  const core::ModelGradient found = core::pull_back(middle.start, middle.gradient, middle.work);
  const auto change = [&](char letter, const dkf::Matrix& gradient) {
    return inner(after.at(letter) - before.at(letter), plain(gradient));
  };
  ASSERT_EQ(found.pencil.F.empty(), !with_pencil);
  double got = change('B', found.B) + change('Q', found.Q);
  if (with_pencil) got += change('E', found.pencil.F) + change('A', found.pencil.K);
  const double want = Likelihood(after, u).value - Likelihood(before, u).value;
  EXPECT_NEAR(got, want, 1e-6 * (step + std::abs(want)));
}

TEST(StationaryGradient, FollowsChangesThatTurnTheUnknownDirections) {
  for (const int seed : seeds_below(100)) {
    SCOPED_TRACE(seed);
    expect_slope([&](double t) { return known_start(seed, t).system; }, known_start(seed).u);
  }
}

// The second state is a random walk, and the last row ties the others together.
System tall(double t, double pull) {
  return {{'E', {{1, 0, t}, {0, 1, 0}, {0, 0, 1}, {1, 0, -1 + t}}},
          {'A', {{0.5 + t, 0, 0.2}, {1 - t, 1, t}, {0.1, 0, -0.3}, {t, 0, 0}}},
          {'B', column({pull, 1 + t, 0, 0})},
          {'Q', diagonal({1 + t, 2, 3, 0.5 - t})}};
}

TEST(StationaryGradient, TakesATallEWhoseEquationsAgree) {
  expect_slope([](double t) { return tall(t, 0.0); }, column({2}));
  Likelihood pulled(tall(0.0, 1.0), column({2}));
  EXPECT_THROW(core::pull_back(pulled.start, pulled.gradient, pulled.work), dkf::Error);
}

TEST(StationaryGradient, HasTheNoisesAndInputsOfAModelWithUnknownInputs) {
  const auto path = [](double t) {
    return System{{'A', {{0.5, 1}, {0, 0.8}}},
                  {'G', column({1, 0})},
                  {'B', column({t, 1 + t})},
                  {'Q', {{2, t}, {t, 1 + t}}}};
  };
  expect_slope(path, column({2}), false);
}

}  // namespace
}  // namespace support
