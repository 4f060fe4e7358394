// Huber's loss and the absolute value, as second-order cones of an interior-point method.
//
// Half of either loss of a residual r, which may be a vector, is
//
//   min  ½ |r - v|² / c + k t    over  |v| ≤ t
//
// with c = 1 for Huber's and c → 0 for the absolute value. The primal variable is s = (t, v), the dual one is
// z = (k, y), and at the minimum r = v - c y and s ∘ z = 0. In the scaling W of Nesterov and Todd (1997),
// Newton's equations for s ∘ z = μ leave one least-squares row for each row of r, weighted by D^(-1/2), where
// D = c I + (W²)₁₁. So a loss only rescales its rows (compare Aravkin, Burke and Pillonetto 2013).
//
// A large outlier would leave s and z closer to their boundaries than doubles resolve. So each cone aims at
// μ (1 + k |v|), and reports its gap in that measure.
#pragma once

#include <iterator>
#include <vector>

#include "estimator/rows.h"

namespace dkf::estimator {

class Cones {
 public:
  // One cone for each conic penalty, centered at about μ for the residuals r.
  void start(const Rows& rows, ConstVector r, double mu);
  [[nodiscard]] Index count() const { return std::ssize(cones_); }

  // Finds the scaling, and stores the weighted rows in `values`.
  void scale(const Rows& rows, Vector values);
  // Stores the right sides of those rows. With a `target` of zero it is the predictor. Otherwise that must
  // have gone before, and `second_order` is the share of its correction.
  void right_sides(const Rows& rows, ConstVector r, double target, double second_order, Vector b);
  // Finds the changes of s and z from the change of r, and returns the inverse of the longest step.
  double follow(const Rows& rows, ConstVector r, ConstVector change);
  // The sum of s'z after a step of this length.
  [[nodiscard]] double gap(double step) const;
  void advance(double step);

 private:
  struct Cone {
    Penalty penalty;
    Index at;  // in the arrays below, where it has one entry more than rows
    double c;
    double measure = 1.0;
    // W² = eta² (2 w w' - J), with J = diag(1, -I). D is `along` in the direction of w₁, and else `across`.
    double eta = 0.0;
    double along = 0.0;
    double across = 0.0;
    double root_s = 0.0;  // √(t² - |v|²)
    double root_z = 0.0;
  };

  void subtract_correction(const Cone& cone, double share);
  // Multiplies a vector without its first entry by D, or by any matrix of the same two eigenspaces.
  void multiply(const Cone& cone, double along, double across, double* x) const;

  std::vector<Cone> cones_;
  std::vector<double> s_, z_, ds_, dz_;
  std::vector<double> w_;
  std::vector<double> direction_;  // the unit vector of w₁
  std::vector<double> q_;          // Δs + W² Δz
  std::vector<double> scratch_;
};

}  // namespace dkf::estimator
