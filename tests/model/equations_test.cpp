// The stacked equations of a step, against the model that they restate.
#include "model/equations.h"

#include <array>
#include <cmath>
#include <random>

#include <gtest/gtest.h>

#include "kernels/kernels.h"
#include "kernels/random_matrix.h"

namespace dkf::test {
namespace {

using enum Part;
constexpr Index l = 4;
constexpr Index n = 3;
constexpr Index p = 2;

// Its noise [w; v] is `root` times a standard normal variable, and is singular.
Model correlated_model(ConstMatrixView root, std::mt19937_64& random) {
  Matrix covariance(l + p, l + p);
  kernels::multiply(root, root, Op::transposed, covariance);
  Model model;
  for (const Part part : {E, A}) model.set(part, random_matrix(l, n, random));
  model.set(B, random_matrix(l, 1, random));
  model.set(C, random_matrix(p, n, random));
  model.set(D, random_matrix(p, 1, random));
  model.set(Q, covariance.block(0, 0, l, l));
  model.set(S, covariance.block(0, l, l, p));
  model.set(R, covariance.block(l, l, p, p));
  return model;
}

TEST(Equations, HoldWithTheNoiseOfTheModelAndTheSignOfVReversed) {
  std::mt19937_64 random(1);
  Workspace work;
  Matrix root = random_matrix(l + p, l, random);
  const Model model = correlated_model(root, random);
  const Noise noise = factor_noise(model, work);
  const Equations equations = step_equations(model, noise, 0, work);
  EXPECT_FALSE(equations.definite);
  scale(-1.0, root.view().row_range(l, p));
  EXPECT_LT(distance(kernels::product(equations.Gamma, work.transpose_of(equations.Gamma), work),
                     kernels::product(root, work.transpose_of(root), work)),
            1e-13);

  const Matrix before = random_matrix(n, 1, random);
  const Matrix after = random_matrix(n, 1, random);
  const Matrix data = random_matrix(p + 1, 1, random);
  const MatrixView got = kernels::product(equations.F, after, work);
  add(-1.0, kernels::product(equations.K, before, work), got);
  add(-1.0, kernels::product(equations.Y, data, work), got);

  const ConstMatrixView u = data.view().row_range(p, 1);
  Matrix want(l + p, 1);
  const MatrixView w = want.view().row_range(0, l);
  const MatrixView minus_v = want.view().row_range(l, p);
  add_times(model[A], before, w);
  add_times(model[B], u, w);
  scale(-1.0, w);
  add_times(model[E], after, w);
  add_times(model[C], after, minus_v);
  add_times(model[D], u, minus_v);
  add(-1.0, data.view().row_range(0, p), minus_v);
  EXPECT_LT(distance(got, want), 1e-14);
}

TEST(Equations, KeepTheNumbersOfTheirReadingsAcrossAGap) {
  std::mt19937_64 random(2);
  Workspace work;
  const Model model = correlated_model(random_matrix(l + p, l, random), random);
  const Noise noise = factor_noise(model, work);
  const std::array y{std::nan(""), 1.0};
  const Equations equations = without_missing(step_equations(model, noise, 0, work), y, work);
  ASSERT_EQ(equations.rows(), l + 1);
  EXPECT_EQ(equations.number_of(l - 1), l);
  EXPECT_EQ(equations.number_of(l), -2);
  EXPECT_TRUE(identical(equations.F.row_range(l, 1), model[C].row_range(1, 1)));
}

}  // namespace
}  // namespace dkf::test
