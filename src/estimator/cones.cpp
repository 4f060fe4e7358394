#include "estimator/cones.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace dkf::estimator {
namespace {

// Vectors of a cone have the entries 0 to m. This is the inner product of the entries from 1 on.
double tails(const double* a, const double* b, Index m) {
  double sum = 0.0;
  for (Index i = 1; i <= m; ++i) sum += a[i] * b[i];
  return sum;
}

double tail_norm(const double* a, Index m) { return m == 1 ? std::abs(a[1]) : std::sqrt(tails(a, a, m)); }

double root_of_determinant(const double* a, Index m) {
  const double tail = tail_norm(a, m);
  return std::sqrt(std::max(a[0] - tail, 0x1p-52 * a[0]) * (a[0] + tail));
}

// out = scale [w₀ ±w₁'; ±w₁ I + w₁w₁'/(1 + w₀)] x, which is W x or its inverse. It may overwrite x.
void boost(const double* w, double sign, double scale, const double* x, Index m, double* out) {
  const double inner = sign * tails(w, x, m);
  const double share = sign * (x[0] + inner / (1.0 + w[0]));
  out[0] = scale * (w[0] * x[0] + inner);
  for (Index i = 1; i <= m; ++i) out[i] = scale * (x[i] + share * w[i]);
}

// The inverse of the longest step from a along d that stays in the cone.
double inverse_reach(const double* a, double root, const double* d, Index m) {
  if (m == 1) return std::max((d[1] - d[0]) / (a[0] - a[1]), -(d[0] + d[1]) / (a[0] + a[1]));
  const double head = (a[0] * d[0] - tails(a, d, m)) / root;
  const double share = (head + d[0]) / (a[0] + root);
  double squares = 0.0;
  for (Index i = 1; i <= m; ++i) squares += (d[i] - share * a[i]) * (d[i] - share * a[i]);
  return (std::sqrt(squares) - head) / root;
}

}  // namespace

void Cones::start(const Rows& rows, ConstVector r, double mu) {
  cones_.clear();
  cones_.reserve(rows.penalties.capacity());
  Index size = 0;
  for (const Penalty& penalty : rows.penalties) {
    if (!penalty.loss.conic()) continue;
    cones_.push_back({penalty, size, penalty.loss.kind == Loss::huber ? 1.0 : 0.0});
    size += penalty.count + 1;
  }
  for (std::vector<double>* each : {&s_, &z_, &ds_, &dz_, &w_, &direction_, &q_, &scratch_})
    each->assign(2 * rows.penalized.capacity(), 0.0);
  for (const Cone& cone : cones_) {
    const double k = cone.penalty.loss.parameter;
    const double pull = 0.5 * k / std::hypot(rows.norm(cone.penalty, r), k);
    Index at = cone.at;
    for (const Id i : rows.rows_of(cone.penalty)) {
      z_[++at] = -pull * r[i];
      s_[at] = r[i] + cone.c * z_[at];
    }
    z_[cone.at] = k;
    s_[cone.at] = 1.5 * tail_norm(&s_[cone.at], cone.penalty.count) + mu / k;
  }
}

void Cones::scale(const Rows& rows, Vector values) {
  for (Cone& cone : cones_) {
    const Index m = cone.penalty.count;
    const double* s = &s_[cone.at];
    const double* z = &z_[cone.at];
    double* w = &w_[cone.at];
    cone.measure = 1.0 + z[0] * tail_norm(s, m);
    cone.root_s = root_of_determinant(s, m);
    cone.root_z = root_of_determinant(z, m);
    const double by_s = 1.0 / cone.root_s;
    const double by_z = 1.0 / cone.root_z;
    const double half =
        1.0 / std::sqrt(2.0 + 2.0 * std::max(1.0, (s[0] * z[0] + tails(s, z, m)) * by_s * by_z));
    for (Index i = 1; i <= m; ++i) w[i] = half * (s[i] * by_s - z[i] * by_z);
    const double length = tail_norm(w, m);
    w[0] = std::sqrt(1.0 + length * length);
    for (Index i = 1; i <= m; ++i)
      direction_[cone.at + i] = length > 0.0 ? w[i] / length : i == 1 ? 1.0 : 0.0;
    const double eta_squared = cone.root_s * by_z;
    cone.eta = std::sqrt(eta_squared);
    cone.across = cone.c + eta_squared;
    cone.along = cone.across + 2.0 * eta_squared * length * length;
    rows.rescale(cone.penalty, &direction_[cone.at + 1], 1.0 / std::sqrt(cone.along),
                 m == 1 ? 0.0 : 1.0 / std::sqrt(cone.across), values);
  }
}

void Cones::multiply(const Cone& cone, double along, double across, double* x) const {
  const Index m = cone.penalty.count;
  if (m == 1) {
    x[1] *= along;
    return;
  }
  const double* direction = &direction_[cone.at];
  const double share = tails(direction, x, m);
  for (Index i = 1; i <= m; ++i) x[i] = across * (x[i] - share * direction[i]) + along * share * direction[i];
}

// Mehrotra's term: q -= W (ℓ \ (W⁻¹ Δs ∘ W Δz)), with ℓ = W z. It uses up Δs and Δz.
void Cones::subtract_correction(const Cone& cone, double share) {
  const Index m = cone.penalty.count;
  const double* w = &w_[cone.at];
  double* a = &ds_[cone.at];
  double* b = &dz_[cone.at];
  double* l = &scratch_[cone.at];
  boost(w, -1.0, 1.0 / cone.eta, a, m, a);
  boost(w, 1.0, cone.eta, b, m, b);
  boost(w, 1.0, cone.eta, &z_[cone.at], m, l);
  const double head = a[0] * b[0] + tails(a, b, m);
  for (Index i = 1; i <= m; ++i) a[i] = a[0] * b[i] + b[0] * a[i];
  a[0] = (l[0] * head - tails(l, a, m)) / (cone.root_s * cone.root_z);
  for (Index i = 1; i <= m; ++i) a[i] = (a[i] - a[0] * l[i]) / l[0];
  boost(w, 1.0, cone.eta, a, m, a);
  for (Index i = 0; i <= m; ++i) q_[cone.at + i] -= share * a[i];
}

// The row is D^(-1/2) J Δ = D^(-1/2) (q₁ - e) + D^(1/2) y, where e = r - v + c y.
void Cones::right_sides(const Rows& rows, ConstVector r, double target, double second_order, Vector b) {
  for (const Cone& cone : cones_) {
    const Index m = cone.penalty.count;
    const double* s = &s_[cone.at];
    const double* z = &z_[cone.at];
    double* q = &q_[cone.at];
    const double centering = target * cone.measure / (cone.root_z * cone.root_z);
    for (Index i = 0; i <= m; ++i) q[i] = (i == 0 ? centering : -centering) * z[i] - s[i];
    if (target > 0.0) subtract_correction(cone, second_order);
    const Id* row = rows.rows_of(cone.penalty).data();
    double* side = &scratch_[cone.at];
    std::copy_n(z, m + 1, side);
    const double along = std::sqrt(cone.along);
    const double across = m == 1 ? 1.0 : std::sqrt(cone.across);
    multiply(cone, along, across, side);
    for (Index i = 1; i <= m; ++i)
      b[row[i - 1]] = std::exchange(side[i], q[i] - (r[row[i - 1]] - s[i] + cone.c * z[i]));
    multiply(cone, 1.0 / along, 1.0 / across, side);
    for (Index i = 1; i <= m; ++i) b[row[i - 1]] += side[i];
  }
}

double Cones::follow(const Rows& rows, ConstVector r, ConstVector change) {
  double inverse = 0.0;
  for (const Cone& cone : cones_) {
    const Index m = cone.penalty.count;
    const double* s = &s_[cone.at];
    const double* z = &z_[cone.at];
    const double* q = &q_[cone.at];
    const double* w = &w_[cone.at];
    double* ds = &ds_[cone.at];
    double* dz = &dz_[cone.at];
    const Id* row = rows.rows_of(cone.penalty).data();
    for (Index i = 1; i <= m; ++i) {
      ds[i] = r[row[i - 1]] - s[i] + cone.c * z[i] + change[row[i - 1]];
      dz[i] = q[i] - ds[i];
    }
    dz[0] = 0.0;
    // w₁'Δy is taken before the division, whose rounding across would swamp its result along.
    ds[0] = q[0] - 2.0 * cone.eta * cone.eta * w[0] * tails(w, dz, m) / cone.along;
    multiply(cone, 1.0 / cone.along, m == 1 ? 0.0 : 1.0 / cone.across, dz);
    for (Index i = 1; i <= m; ++i) ds[i] += cone.c * dz[i];
    inverse = std::max({inverse, inverse_reach(s, cone.root_s, ds, m), inverse_reach(z, cone.root_z, dz, m)});
  }
  return inverse;
}

double Cones::gap(double step) const {
  double sum = 0.0;
  for (const Cone& cone : cones_) {
    double product = 0.0;
    for (Index i = cone.at; i <= cone.at + cone.penalty.count; ++i)
      product += (s_[i] + step * ds_[i]) * (z_[i] + step * dz_[i]);
    sum += product / cone.measure;
  }
  return sum;
}

void Cones::advance(double step) {
  const Index size = cones_.empty() ? 0 : cones_.back().at + cones_.back().penalty.count + 1;
  for (Index i = 0; i < size; ++i) {
    s_[i] += step * ds_[i];
    z_[i] += step * dz_[i];
  }
}

}  // namespace dkf::estimator
