// Draws against the dense posterior, and against themselves on other paths.
#include "support/expect.h"
#include "support/gradient.h"

namespace support {
namespace {

// Nothing, if the state changes its size.
std::optional<Mat> drawn(const Problem& problem, int count, const char* kernel = nullptr) {
  Filter filter(problem, DKF_HISTORY_ALL);
  if (kernel != nullptr) check(dkf_filter_set_kernel(filter, kernel));
  filter.take_all(problem);
  const Trajectory sizes = filter.smooth(DKF_SMOOTH_MEANS);
  for (int time = 0; time <= sizes.last(); ++time) {
    if (sizes.count(time, DKF_COUNT_STATES) == filter.count(DKF_COUNT_STATES)) continue;
    EXPECT_TRUE(refused([&] { draws_of(filter, 1, 1); }, DKF_ERR_SIZE, "at time"));
    return std::nullopt;
  }
  return draws_of(filter, count, 7);
}

TEST(Draws, HaveTheMomentsOfTheDensePosterior) {
  constexpr int count = 2000;
  const double allowed = 7.0 / std::sqrt(count);
  for (const int seed : seeds_below(80)) {
    const Case c = random_case(seed);
    SCOPED_TRACE("seed " + std::to_string(seed) + " " + c.description);
    const Answer answer = solve_densely(c.plain);
    const std::optional<Mat> draws = drawn(c.plain, count);
    if (answer.amplification > 1e3 || !draws) continue;
    const int n = answer.estimates[0].state.rows();
    Mat earlier;
    Mat earlier_scale;
    for (int time = 0; time < std::ssize(answer.estimates); ++time) {
      // In deviations, so that what is known exactly must hold in every draw.
      const Estimate& want = answer.estimates[time];
      const Spectrum axes = spectrum(want.covariance);
      const double least = 1e-7 * std::sqrt(1.0 + want.covariance.max_abs());
      Mat scale = Mat::zeros(n, n);
      for (int i = 0; i < n; ++i) scale(i, i) = 1.0 / (least + std::sqrt(std::abs(axes.values[i])));
      scale = scale * axes.vectors.t();
      const Mat ones = column(std::vector(count, 1.0));
      const Mat errors = (draws->block(0, time * n, count, n) - ones * want.state.t()) * scale.t();
      EXPECT_LE((ones.t() * errors).max_abs() / count, allowed);
      EXPECT_TRUE(close(errors.t() * errors * (1.0 / count), scale * want.covariance * scale.t(), allowed));
      if (time > 0) {
        EXPECT_TRUE(
            close(errors.t() * earlier * (1.0 / count), scale * want.cross * earlier_scale.t(), allowed));
      }
      earlier = errors;
      earlier_scale = scale;
    }
  }
}

TEST(Draws, AreTheSameOnEveryPathAndForEveryCount) {
  for (const int seed : seeds_below(250)) {
    const Case c = random_case(seed);
    const std::optional<Mat> want = drawn(c.plain, 3);
    if (!want || solve_densely(c.plain, true).amplification > 1e3) continue;
    for (const char* kernel : {"general", "plain"})
      EXPECT_TRUE(close(*drawn(c.plain, 2, kernel), want->row_range(0, 2), 1e-8))
          << kernel << ", seed " << seed << " " << c.description;
  }
}

// Users keep seeds. The numbers are from the definition of the generator, in Python.
TEST(Draws, OfUnitNoiseAreTheGeneratorsOwnNumbers) {
  const Mat I = Mat::identity(3);
  const Filter filter({{'A', I}, {'Q', I}}, Prior{Mat::zeros(3, 1), I}, DKF_HISTORY_ALL);
  EXPECT_TRUE(
      close(draws_of(filter, 2, 5), {{0.20215756343185723, 0.448527420469237, -0.42416778187017123},
                                     {-0.3425581520837673, 1.1220893555799027, -0.35366067801212103}}));
}

}  // namespace
}  // namespace support
