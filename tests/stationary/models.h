// Square models whose stationary start is known from their Weierstrass form.
#pragma once

#include "support/problem.h"
#include "support/random.h"

namespace support {

// Before mixing, the states are stable ones, and then Jordan blocks on the circle, outside it and at
// infinity.
struct KnownStart {
  System system;
  Mat u;
  Mat mean;  // the mean and P are orthogonal to the unknown directions
  Mat P;
  Mat projector;  // onto those directions
};

// The models of one seed depend smoothly on t, and keep their structure.
inline KnownStart known_start(int seed, double t = 0.0) {
  Random random(seed);
  const auto moving = [&](int rows, int cols, double size) {
    const Mat fixed = random.normal(rows, cols);
    return (fixed + random.normal(rows, cols) * t) * size;
  };
  const auto shift = [](int order) { return Mat::identity(order + 1).block(1, 0, order, order); };
  const int stable = random.between(1, 4);
  const Mat decay = moving(stable, stable, 0.25 / std::sqrt(stable));
  const int roots = random.between(0, 3);
  const Mat on_circle = Mat::identity(roots) * (random.chance(0.7) ? 1.0 : -1.0) + shift(roots);
  const Mat turn = random.chance(0.3) ? Mat{{0.6, 0.8}, {-0.8, 0.6}} : Mat::zeros(0, 0);
  const int growing = random.between(0, 1);
  const Mat outside = Mat::identity(growing) * (1.5 + t);
  const int index = random.between(0, 2);
  const Mat A = decay.joined(on_circle).joined(turn).joined(outside).joined(Mat::identity(index));
  const int n = A.rows();
  const Mat E = Mat::identity(n - index).joined(shift(index));

  const Mat rows = Mat::identity(n) + moving(n, n, 0.3 / std::sqrt(n));
  const Mat axes = Mat::identity(n) + moving(n, n, 0.3 / std::sqrt(n));
  const Mat B = moving(n, 2, 1.0);
  const Mat noise = moving(n, random.between(1, n), 1.0);
  const Mat u = random.normal(2, 1);
  const Mat inverse = axes.inverse();

  const Mat own_noise = noise.row_range(0, stable);
  Mat P = own_noise * own_noise.t();
  Mat power = decay;
  for (int k = 0; k < 20; ++k, power = power * power) P = P + power * P * power.t();
  const Mat N = axes.block(0, stable, n, n - stable);
  const Mat projector = N * (N.t() * N).inverse() * N.t();
  const Mat lift = (Mat::identity(n) - projector) * axes.block(0, 0, n, stable);
  return {{{'E', rows * E * inverse},
           {'A', rows * A * inverse},
           {'B', rows * B},
           {'Q', rows * noise * (rows * noise).t()}},
          u,
          lift * (Mat::identity(stable) - decay).inverse() * B.row_range(0, stable) * u,
          lift * P * lift.t(),
          projector};
}

}  // namespace support
