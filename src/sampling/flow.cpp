#include "sampling/flow.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/kernels.h"
#include "linalg/dense.h"
#include "linalg/error.h"
#include "linalg/householder.h"

namespace dkf::sampling {
namespace {

// With ‖J‖ h ≤ 1/2 the first term that is left out of each series is below 1e-19. The coefficients of
// Legendre fall faster, and count only by their squares.
constexpr Index last_power = 16;
constexpr Index degrees = 8;

// An entry at the end of a chain of n states first appears in the power n - 1 of J. With 2 n short steps or
// more, all but 1e-19 of it is made of pieces that each lie within the series.
int doublings_for(double dt, ConstMatrixView J) {
  double widest = 0.0;
  for (Index i = 0; i < J.rows(); ++i) {
    double sum = 0.0;
    for (Index j = 0; j < J.cols(); ++j) sum += std::abs(J(i, j));
    widest = std::max(widest, sum);
  }
  const double steps = 2.0 * (widest * dt + static_cast<double>(J.rows()));
  if (!std::isfinite(steps))
    fail(Failure::overflow, "dt = ", dt, " times the model's fastest rate overflows");
  return static_cast<int>(std::ceil(std::log2(steps)));
}

// Adds the share of c(j) to each coefficient of Legendre.
void add_to_coefficients(Index j, double h, ConstMatrixView c, MatrixView coefficients) {
  double weight = 1.0 / static_cast<double>(j + 1);
  for (Index k = 0; k <= std::min(j, degrees - 1); ++k) {
    add(weight * std::sqrt(h * static_cast<double>(2 * k + 1)), c,
        coefficients.col_range(k * c.cols(), c.cols()));
    weight *= static_cast<double>(j - k) / static_cast<double>(j + k + 2);
  }
}

// The flow over the short time, but with Φ - I in place of Φ.
Flow short_flow(double h, ConstMatrixView J, ConstMatrixView B, ConstMatrixView G, Workspace& work) {
  const Index n = J.rows();
  const Index m = B.cols();
  const Index g = G.cols();
  const Flow flow{work.matrix(n, n), work.matrix(n, m), work.matrix(n, g > 0 ? n : 0)};
  const Workspace::Frame frame(work);
  const MatrixView coefficients = work.matrix(n, std::max(degrees * g, flow.L.cols()));
  MatrixView term = work.matrix(n, n + m + g);  // (J h)^j / j! [I B G]
  MatrixView next = work.matrix(n, n + m + g);
  const MatrixView Jh = work.copy_of(J);
  scale(h, Jh);
  set_identity(term.col_range(0, n));
  copy(B, term.col_range(n, m));
  copy(G, term.col_range(n + m, g));
  for (Index j = 0; j <= last_power; ++j) {
    if (j > 0) {
      kernels::multiply(Jh, term, Op::plain, next);
      std::swap(term, next);
      scale(1.0 / static_cast<double>(j), term);
      add(1.0, term.col_range(0, n), flow.Phi);
    }
    add(h / static_cast<double>(j + 1), term.col_range(n, m), flow.Gamma);
    add_to_coefficients(j, h, term.col_range(n + m, g), coefficients);
  }
  triangularize(coefficients, flow.L.cols(), work);
  copy(coefficients.col_range(0, flow.L.cols()), flow.L);
  return flow;
}

// Squares Φ, whose diagonal is also held less one. Beside a fast mode, a slow one changes over the short time
// by less than a rounding of 1, and only that form has its digits. A mode that has died needs the other.
void square(MatrixView Phi, Vector less_one, Workspace& work) {
  const Workspace::Frame frame(work);
  const Index n = Phi.rows();
  const Vector diagonal = work.vector(n);
  for (Index i = 0; i < n; ++i) diagonal[i] = std::exchange(Phi(i, i), 0.0);
  const ConstMatrixView detours = times(Phi, Phi, work);
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < n; ++i) Phi(i, j) = (diagonal[i] + diagonal[j]) * Phi(i, j) + detours(i, j);
  }
  for (Index i = 0; i < n; ++i) {
    less_one[i] = less_one[i] * (1.0 + diagonal[i]) + detours(i, i);
    const bool near_one = std::abs(less_one[i]) < 0.5;
    Phi(i, i) = near_one ? 1.0 + less_one[i] : diagonal[i] * diagonal[i] + detours(i, i);
    if (!near_one) less_one[i] = Phi(i, i) - 1.0;
  }
}

void double_the_time(const Flow& flow, Vector less_one, Workspace& work) {
  const Workspace::Frame frame(work);
  const Index width = flow.L.cols();
  const MatrixView both = work.matrix(flow.L.rows(), 2 * width);
  copy(flow.L, both.col_range(0, width));
  copy(times(flow.Phi, flow.L, work), both.col_range(width, width));
  triangularize(both, width, work);
  copy(both.col_range(0, width), flow.L);
  add(1.0, times(flow.Phi, flow.Gamma, work), flow.Gamma);
  square(flow.Phi, less_one, work);
}

}  // namespace

MatrixView times(ConstMatrixView A, ConstMatrixView B, Workspace& work) {
  const MatrixView result = work.matrix(A.rows(), B.cols());
  if (!A.empty() && !B.empty()) kernels::multiply(A, B, Op::plain, result);
  return result;
}

Flow flow_over(double dt, ConstMatrixView J, ConstMatrixView B, ConstMatrixView G, Workspace& work) {
  if (J.empty()) return {{}, work.matrix(0, B.cols()), {}};
  const int doublings = doublings_for(dt, J);
  const Flow flow = short_flow(std::ldexp(dt, -doublings), J, B, G, work);
  const Workspace::Frame frame(work);
  const Vector less_one = work.vector(J.rows());
  for (Index i = 0; i < J.rows(); ++i) less_one[i] = std::exchange(flow.Phi(i, i), 1.0 + flow.Phi(i, i));
  for (int k = 0; k < doublings; ++k) double_the_time(flow, less_one, work);
  return flow;
}

}  // namespace dkf::sampling
