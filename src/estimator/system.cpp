#include "estimator/system.h"

#include <utility>

namespace dkf::estimator {

void System::set_noise(Pattern jacobian, const RowMatrix& Q, const RowMatrix& R, const RowMatrix& S) {
  Pattern sensors;
  sensors.clear(jacobian.cols);
  for (Index i = equations; i < jacobian.rows(); ++i) {
    for (const Id j : jacobian.row(i)) sensors.add(j);
    sensors.end_row();
  }
  observing = Noise("R", R, std::move(sensors));
  if (!dynamic) return;
  check_covariance("Q", Q);
  const RowMatrix mirrored = transposed(S);
  RowMatrix joint;
  joint.clear(equations + readings);
  const auto add_row = [&](const RowMatrix& block, Index i, Index offset) {
    if (i < block.rows())
      for_each_entry(block.pattern, i, [&](Index e, Index j) { joint.add(j + offset, block.values[e]); });
  };
  for (Index i = 0; i < equations + readings; ++i) {
    add_row(i < equations ? Q : mirrored, i < equations ? i : i - equations, 0);
    add_row(i < equations ? S : R, i < equations ? i : i - equations, equations);
    joint.end_row();
  }
  stepping = Noise("[Q S; S' R]", std::move(joint), std::move(jacobian));
}

}  // namespace dkf::estimator
