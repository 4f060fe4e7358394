// Failed allocations, and the calls that must make none.
#include "capi/calls.h"
#include "support/expect.h"
#include "support/real_models.h"
#include "support/systems.h"

namespace support {
namespace {

// Fails the allocations of a call in turn, and returns how many it has.
int fail_each_allocation(const Call& call, World::Kind kind) {
  const World twin(kind);
  const Mat before = twin.fingerprint();
  Arguments good;
  check(call.make(twin, good));
  const Mat after = twin.fingerprint();
  std::optional<World> world;
  for (int which = 0;; ++which) {
    SCOPED_TRACE(testing::Message() << call.function << ", allocation " << which);
    if (call.changes || !world) world.emplace(kind);
    Arguments arguments;
    heap().failing = heap().allocations + which;
    const dkf_status status = call.make(*world, arguments);
    const bool reached = heap().allocations > std::exchange(heap().failing, -1);
    if (status >= 0) {
      EXPECT_TRUE(arguments.outputs() == good.outputs() && world->fingerprint() == after);
    } else {
      EXPECT_TRUE(refused(status, DKF_ERR_MEMORY, "memory"));
      EXPECT_FALSE(arguments.left_handle());
    }
    if (status < 0 && call.changes) {
      EXPECT_TRUE(world->fingerprint() == before);
      Arguments again;
      EXPECT_GE(call.make(*world, again), 0);
      EXPECT_TRUE(world->fingerprint() == after);
    }
    if (!reached || testing::Test::HasFailure()) return which;
  }
}

TEST(Allocation, EachMayFailWithoutALeakOrAChange) {
  // The first trace of a thread, and the inputs, allocate for good.
  fail_each_allocation(all_calls().front(), World::ordinary);
  int failures = 0;
  for (const World::Kind kind : {World::ordinary, World::singular}) {
    for (const Call& call : all_calls()) {
      const std::int64_t live = heap().live;
      failures += fail_each_allocation(call, kind);
      ASSERT_FALSE(HasFailure());
      ASSERT_EQ(heap().live, live) << call.function << " leaks";
    }
  }
  EXPECT_GT(failures, 500);
  RecordProperty("failed_allocations", failures);
}

// The allocations of steps, observes, undos, shifts, queries and changes of model, once the filter has taken
// one step.
std::int64_t allocations_while_running(const Problem& problem, bool reserve = false) {
  Filter filter(problem);
  if (reserve) check(dkf_filter_reserve(filter));
  std::vector<Model> models(problem.systems.begin(), problem.systems.end());
  Mat out = Mat::zeros(400, 400);
  double* const a = out.data();
  const Mat zeros = Mat::zeros(200, 1);
  std::optional<std::int64_t> start;
  for (const auto& [kind, system, y, u] : problem.actions) {
    check(dkf_filter_set_model(filter, models[system]));
    const auto take = kind == Action::step ? dkf_filter_step : dkf_filter_observe;
    check(take(filter, y.size(), y.data(), u.size(), u.data()));
    if (!start) start = heap().allocations;
    check(dkf_filter_undo(filter));
    check(take(filter, y.size(), y.data(), u.size(), u.data()));
    const int size = filter.count(DKF_COUNT_STATES);
    check(dkf_filter_gain(filter, DKF_ROW_MAJOR, size, y.size(), a, 0));
    check(dkf_filter_shift(filter, size, zeros.data()));
    const std::int64_t before = heap().allocations;
    // Further steps may contradict an exact equation, and an error allocates.
    if (dkf_filter_predict(filter, filter.count(DKF_COUNT_TIME) % 3, u.size(), zeros.data(), y.size(), a,
                           a + 100, a + 200, 0) < 0)
      *start += heap().allocations - before;
    check(dkf_filter_state(filter, size, a));
    check(dkf_filter_covariance(filter, size, a, 0));
    check(dkf_filter_variances(filter, size, a));
    check(dkf_filter_unknown(filter, DKF_ROW_MAJOR, size, filter.count(DKF_COUNT_UNKNOWN_DIRECTIONS), a, 0));
    check(dkf_filter_innovation(filter, filter.count(DKF_COUNT_INNOVATIONS), a));
    check(dkf_filter_residual(filter, a));
    check(dkf_filter_log_likelihood(filter, a));
    check(dkf_filter_get_sums(filter, filter.count(DKF_COUNT_SUMS), a));
  }
  return heap().allocations - start.value_or(0);
}

TEST(Allocation, ARunningFilterMakesNone) {
  Random random(70);
  for (const int size : {1, 4, 17, 36, 60, 100}) {
    const int sensors = size / 2 + 1;
    Problem problem = series_problem(ordinary_system(size, sensors, 2, random), {},
                                     readings(300, sensors, random), random.normal(300, 2));
    problem.systems.push_back(ordinary_system(size, sensors, 2, random));
    for (int k = 250; k < 300; ++k) {
      problem.actions[k] = {k % 7 == 0 ? Action::observe : Action::step, k / 3 % 2,
                            row(readings(1, sensors, random, 0.3), 0), column({1, 2})};
    }
    EXPECT_EQ(allocations_while_running(problem, size > 50), 0) << size;
    problem.prior = Prior{Mat::zeros(size, 1), Mat::identity(size)};
    EXPECT_EQ(allocations_while_running(problem), 0) << size;
  }
}

// The staircase of each model is in doubt, so it takes a Schur form.
TEST(Allocation, NorToFindUnobservableModes) {
  Random random(71);
  const System grid = power_swing(40, false, {Sampling::exponential, 0.01, 4}, random).system;
  Problem problem = series_problem(grid, {}, readings(12, grid.at('C').rows(), random, 0.3));
  problem.systems.push_back(power_swing(40, false, {Sampling::exponential, 0.01, 4}, random).system);
  problem.actions[5].system = 1;
  EXPECT_EQ(allocations_while_running(problem, true), 0);
}

TEST(Allocation, NorOnRandomStructure) {
  for (const int seed : seeds_below(500)) {
    Random random(seed);
    Traits traits = random_traits(random);
    traits.varying = traits.resizing = traits.observes = false;
    traits.steps = 6;
    Problem problem = random_problem(traits, random);
    problem.actions.push_back(problem.actions.back());
    problem.actions.back().kind = Action::observe;
    make_consistent(problem);
    EXPECT_EQ(allocations_while_running(problem), 0) << seed << " " << describe(traits);
  }
}

TEST(Allocation, NorForTheGainOrAnUndoWithAHistory) {
  Random random(72);
  Mat K = Mat::zeros(3, 2);
  for (const int lag : {int{DKF_HISTORY_ALL}, 2}) {
    Filter filter(ordinary_system(3, 2, 0, random), {}, lag);
    for (int k = 0; k < 20; ++k) {
      for (int steps = 0; steps < 2; ++steps) filter.step(inputs().value);
      const std::int64_t start = heap().allocations;
      check(dkf_filter_gain(filter, DKF_ROW_MAJOR, 3, 2, K.data(), 0));
      check(dkf_filter_undo(filter));
      EXPECT_EQ(heap().allocations, start);
    }
  }
}

TEST(Allocation, NorToSampleAnotherIntervalAndStepOverIt) {
  Random random(71);
  for (const int size : {1, 5, 36}) {
    System system = ordinary_system(size, 1, 1, random);
    system['A'] = system['A'] - Mat::identity(size) * 3.0;
    system.erase('S');
    const Model model(system);
    Owner<dkf_continuous, dkf_continuous_destroy> continuous;
    continuous.adopt([&](dkf_continuous** out) { return dkf_continuous_create(model, out); });
    Filter filter(system, Prior{Mat::zeros(size, 1), Mat::identity(size)});
    const double reading = 1.0;
    std::optional<std::int64_t> start;
    for (const double dt : {1.0, 1e-9, 0.0, 0.3, 5.0}) {
      check(dkf_continuous_sample(continuous, dt, model));
      check(dkf_filter_set_model(filter, model));
      check(dkf_filter_step(filter, 1, &reading, 1, &reading));
      if (!start) start = heap().allocations;
    }
    EXPECT_EQ(heap().allocations, start) << size;
  }
}

TEST(Allocation, NorUnderHInfinityNorToSetAMatrixAgain) {
  Filter filter(hsieh_system(), Prior{column({0, 0}), Mat::identity(2)});
  Model model(hsieh_system());
  const Mat L = hsieh_signal();
  const Mat R = diagonal({0.2, 0.1});
  const Mat y = column({1, 2});
  filter.set_hinfinity(2.0, L);
  filter.step(y);
  const std::int64_t start = heap().allocations;
  for (int k = 0; k < 100; ++k) {
    model.set('R', R);
    check(dkf_filter_set_model(filter, model));
    filter.step(y);
  }
  EXPECT_EQ(heap().allocations - start, 0);
}

}  // namespace
}  // namespace support
