// Models and data that make no sense, and extremes that do. tests/capi sweeps the plain bad arguments.
#include <cfloat>
#include <cmath>
#include <functional>
#include <tuple>
#include <utility>
#include <vector>

#include "support/boundary.h"
#include "support/expect.h"
#include "support/systems.h"

namespace support {
namespace {

const System good{{'A', Mat::identity(2)}, {'Q', Mat::identity(2)}, {'C', {{1, 0}}}, {'R', {{1}}}};

System with(System system, char letter, const Mat& value) {
  system[letter] = value;
  return system;
}

System without(System system, char letter) {
  system.erase(letter);
  return system;
}

TEST(Refusals, ABadModelIsNamedAndTheFilterGoesOn) {
  const std::vector<std::tuple<System, dkf_status, const char*>> cases{
      {without(good, 'A'), DKF_ERR_SIZE, "no A"},
      {without(good, 'Q'), DKF_ERR_SIZE, "no Q"},
      {without(good, 'R'), DKF_ERR_SIZE, "no R"},
      {without(good, 'C'), DKF_ERR_SIZE, "R is 1 x 1"},
      {with(good, 'C', {{1, 2, 3}}), DKF_ERR_SIZE, "C is 1 x 3"},
      {with(good, 'E', {{1, 0}}), DKF_ERR_SIZE, "E is 1 x 2"},
      {with(good, 'B', {{1}}), DKF_ERR_SIZE, "B is 1 x 1"},
      {with(good, 'G', {{1}}), DKF_ERR_SIZE, "G is 1 x 1"},
      {with(good, 'H', {{1}, {1}}), DKF_ERR_SIZE, "H is 2 x 1"},
      {with(good, 'S', {{1, 1}}), DKF_ERR_SIZE, "S is 1 x 2"},
      {with(good, 'Q', {{1, 0.5}, {0.4, 1}}), DKF_ERR_COVARIANCE, "Q is not symmetric"},
      {with(good, 'Q', diagonal({1, -1e-11})), DKF_ERR_COVARIANCE, "Q(2,2) = -1e-11"},
      {with(good, 'Q', {{1e4, 1.001}, {1.001, 1e-4}}), DKF_ERR_COVARIANCE, "Q is not positive semidefinite"},
      {with(good, 'R', {{-1}}), DKF_ERR_COVARIANCE, "R is not positive semidefinite"},
      {with(good, 'S', {{0.8}, {0.8}}), DKF_ERR_COVARIANCE, "S"}};
  Filter filter(good);
  Filter twin(good);
  for (const auto& [system, status, words] : cases) {
    const Model model(system);
    dkf_filter* none = twin;
    EXPECT_TRUE(refused(dkf_filter_create(model, &none), status, words)) << words;
    EXPECT_EQ(none, nullptr);
    EXPECT_TRUE(refused(dkf_filter_set_model(filter, model), status, words)) << words;
    filter.step({{1}});
    twin.step({{1}});
    EXPECT_EQ(fingerprint(filter), fingerprint(twin)) << words;
  }
}

TEST(Refusals, RoundingInACovarianceIsForgiven) {
  Random random(11);
  for (int trial = 0; trial < 200; ++trial) {
    const Mat T = rotation(4, random);
    const Mat Q = T * diagonal({3, 1, 0, 0}) * T.t();
    Filter filter({{'A', Mat::identity(4)}, {'Q', Q}}, Prior{Mat::zeros(4, 1), Q});
    filter.step();
    EXPECT_TRUE(close(filter.covariance(), Q * 2.0));
  }
}

TEST(Refusals, AContradictionInAnyUnits) {
  for (const double unit : {1e-100, 1.0, 1e100}) {
    Filter filter({{'A', {{1}}}, {'Q', {{unit * unit}}}, {'C', {{1}, {3}}}, {'R', Mat::zeros(2, 2)}}, {},
                  DKF_HISTORY_ALL);
    filter.step(column({0.1, 0.3}) * unit);
    const Mat before = fingerprint(filter);
    EXPECT_TRUE(refused(
        [&] {
          filter.step(column({0.1, 0.3000001}) * unit);
        },
        DKF_ERR_CONTRADICTION, "contradict"));
    EXPECT_TRUE(refused(
        [&] {
          filter.observe(column({0.1000001, missing}) * unit);
        },
        DKF_ERR_CONTRADICTION, "contradict"));
    EXPECT_EQ(fingerprint(filter), before);
    filter.step(column({0.7, 2.1}) * unit);
    EXPECT_EQ(filter.smooth().last(), 2);
  }
}

// Whatever the structure, data that break a redundant equation are refused.
TEST(Refusals, AContradictionOnRandomStructure) {
  int tried = 0;
  for (const int seed : seeds_below(1000)) {
    Random random(seed);
    const Traits traits = random_traits(random);
    Problem problem = random_problem(traits, random);
    for (Mat* data : {&problem.actions.back().y, &problem.actions.back().u})
      *data = *data + random.normal(data->rows(), 1);
    const Answer answer = solve_densely(problem);
    if (answer.contradiction < 1e-2 || answer.amplification > Verdict::benign) continue;
    ++tried;
    const Problem shown = disguised(problem, traits.units, traits.rotated, random).shown;
    EXPECT_TRUE(refused([&] { Filter(shown).take_all(shown); }, DKF_ERR_CONTRADICTION)) << seed;
    EXPECT_TRUE(refused([&] { static_cast<void>(Boundary(shown).smooth()); }, DKF_ERR_CONTRADICTION)) << seed;
  }
  EXPECT_GT(tried, 100);
}

// In these units the unknown directions are parallel to rounding, and the log-likelihood needs their volume.
TEST(Refusals, AVolumeThatIsNearlyLostInRoundingIsFoundAndTheCheckpointOpens) {
  const Mat A{{-1, -1, 1}, {-1, -1, 1e150}, {0, -2, 0}};
  const System system{{'A', A}, {'Q', Mat::identity(3)}, {'C', {{1, 0, -1}}}, {'R', {{1}}}};
  Filter filter(system);
  filter.step({{1}});
  double likelihood = 0.0;
  EXPECT_EQ(dkf_filter_log_likelihood(filter, &likelihood), DKF_OK);
  EXPECT_NEAR(likelihood, -0.5 * std::log(2.0), 1e-12);
  Filter resumed(system);
  resumed.set_belief(filter.belief());
  const Mat sums = filter.sums();
  EXPECT_EQ(dkf_filter_set_sums(resumed, sums.size(), sums.data()), DKF_OK) << dkf_last_error();
}

// x(1) is flat in its last two entries, where the sensor has the length √2.
TEST(Refusals, NoVolumeIsLostWithADirectionThatVanishes) {
  const Mat A{{0, 0, 0}, {0, -1, 1}, {-2, 0, 1e150}};
  Filter filter({{'A', A}, {'Q', Mat::identity(3)}, {'C', {{1, 1, 1}}}, {'R', {{1}}}});
  filter.step({{1}});
  double likelihood = 0.0;
  EXPECT_EQ(dkf_filter_log_likelihood(filter, &likelihood), DKF_OK);
  EXPECT_NEAR(likelihood, -0.5 * std::log(2.0), 1e-12);
}

TEST(Refusals, OneOfManySeriesOverflowsDuringItsDiffuseStart) {
  const Filter filter({{'A', {{0, 2, 2}, {2, -1, 1}, {2, 1, 2}}},
                       {'Q', Mat::identity(3)},
                       {'C', {{1, 1, -1}}},
                       {'R', {{1}}}});
  const Mat y{{1, 1}, {1, 1.7e308}};
  Mat states = Mat::zeros(4, 3);
  EXPECT_TRUE(refused(dkf_filter_run_many(filter, 2, 2, 1, y.data(), 0, nullptr, 3, states.data(), nullptr),
                      DKF_ERR_OVERFLOW, "series 2"));
}

TEST(Refusals, ACrossCovarianceOverflowsOnItsOwn) {
  const Boundary problem(
      series_problem({{'A', {{1e200}}}, {'Q', {{0}}}}, Prior{{{0}}, {{1e200}}}, Mat::zeros(1, 0)));
  EXPECT_EQ(problem.smooth(DKF_SMOOTH_MEANS).at(1).state, column({0}));
  EXPECT_TRUE(refused([&] { static_cast<void>(problem.smooth(DKF_SMOOTH_CROSS)); }, DKF_ERR_OVERFLOW));
}

TEST(Refusals, OverflowLeavesTheFilterAsItWas) {
  Filter filter({{'A', {{1e100}}}, {'Q', {{1}}}}, Prior{{{1}}, {{1}}});
  for (int k = 0; k < 3; ++k) filter.step();
  const Mat before = fingerprint(filter);
  EXPECT_TRUE(refused([&] { filter.step(); }, DKF_ERR_OVERFLOW));
  EXPECT_EQ(fingerprint(filter), before);
  EXPECT_TRUE(refused([&] { static_cast<void>(filter.covariance()); }, DKF_ERR_OVERFLOW));
  EXPECT_TRUE(refused([&] { static_cast<void>(filter.variances()); }, DKF_ERR_OVERFLOW));
}

TEST(Refusals, TheLargestVarianceBesideNoneIsOrdinary) {
  Filter filter({{'A', Mat::identity(2)},
                 {'Q', Mat::identity(2)},
                 {'C', Mat::identity(2)},
                 {'R', diagonal({DBL_MAX, 0})}},
                Prior{column({1, 1}), Mat::identity(2)});
  filter.step(column({5, 5}));
  EXPECT_TRUE(close(filter.state(), column({1, 5})));
  EXPECT_TRUE(close(filter.covariance(), diagonal({2, 0})));
}

// The states, the equations and the readings are each scaled by a power of two up to the ends of the range.
TEST(Refusals, ExtremeScalesGiveTheRightAnswerOrAnError) {
  Random random(12);
  System base = ordinary_system(3, 2, 0, random);
  base['E'] = rotation(3, random);
  const Mat y = readings(4, 2, random);
  const Estimate want = solve_densely(series_problem(base, {}, y)).estimates.back();
  int answered = 0;
  for (const int x : {-1000, -500, -300, 0, 300, 500, 1000}) {
    for (const int w : {-510, -300, 0, 300, 509}) {
      for (const int v : {-510, 0, 509}) {
        if (std::abs(w - x) > 1015 || std::abs(v - x) > 1015) continue;
        SCOPED_TRACE(testing::Message() << x << " " << w << " " << v);
        System s = base;
        for (const auto& [letter, power] :
             {std::pair{'A', w - x}, {'E', w - x}, {'C', v - x}, {'Q', 2 * w}, {'R', 2 * v}}) {
          s[letter] = s[letter] * std::ldexp(1.0, power);
        }
        const Problem problem = series_problem(s, {}, y * std::ldexp(1.0, v));
        const auto expect_right = [&](const std::function<Mat()>& state) {
          try {
            EXPECT_TRUE(close(state() * std::ldexp(1.0, -x), want.state, 1e-9));
            ++answered;
          } catch (const Refusal& refusal) {
            EXPECT_EQ(refusal.status, DKF_ERR_OVERFLOW) << refusal.what();
          }
        };
        for (const bool smoothed : {false, true}) {
          expect_right([&] {
            Filter filter(problem, smoothed ? DKF_HISTORY_ALL : DKF_HISTORY_NONE);
            filter.take_all(problem);
            return smoothed ? filter.smooth(DKF_SMOOTH_MEANS).at(4).state : filter.state();
          });
        }
        expect_right([&] { return Boundary(problem).smooth(DKF_SMOOTH_MEANS).at(4).state; });
      }
    }
  }
  EXPECT_GT(answered, 200);
}

}  // namespace
}  // namespace support
