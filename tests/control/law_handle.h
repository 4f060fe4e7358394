// A control law through the C interface.
#pragma once

#include "riccati/expect.h"

namespace support {

class Law : public Owner<dkf_lq, dkf_lq_destroy> {
 public:
  Law(const System& stage, int horizon)
      : notices(adopt([&](dkf_lq** out) { return dkf_lq_solve(Model(stage), horizon, out); })) {}
  explicit Law(const std::vector<System>& stages) {
    const std::vector<Model> models(stages.begin(), stages.end());
    const std::vector<const dkf_model*> handles(models.begin(), models.end());
    notices =
        adopt([&](dkf_lq** out) { return dkf_lq_solve_stages(std::ssize(handles), handles.data(), out); });
  }

  // [x(1); u(1); x(2); u(2); ...]
  [[nodiscard]] Mat trajectory(const Mat& x0, int steps) const {
    int states = 0;
    int inputs = 0;
    for (int k = 1; k <= steps; ++k) {
      states += sizes(k).n;
      inputs += sizes(k).m;
    }
    Mat x = zeros(states, 1), u = zeros(inputs, 1), both = zeros(0, 1);
    check(dkf_lq_trajectory(*this, x0.size(), x0.data(), steps, states, x.data(), inputs, u.data()));
    for (int k = 1, i = 0, j = 0; k <= steps; i += sizes(k).n, j += sizes(k).m, ++k) {
      both = both.above(x.row_range(i, sizes(k).n)).above(u.row_range(j, sizes(k).m));
    }
    return both;
  }
  [[nodiscard]] double cost(const Mat& x0) const {
    double result = 0.0;
    check(dkf_lq_cost(*this, x0.size(), x0.data(), &result));
    return result;
  }
  [[nodiscard]] Mat cost_matrix() const {
    Mat X = zeros(sizes(1).n_before, sizes(1).n_before);
    check(dkf_lq_cost_matrix(*this, X.rows(), X.data(), 0));
    return X;
  }
  // [transition; -feedback]
  [[nodiscard]] Mat map(int stage) const {
    const Sizes s = sizes(stage);
    Mat transition = zeros(s.n, s.n_before), feedback = zeros(s.m, s.n_before);
    check(dkf_lq_transition(*this, stage, DKF_ROW_MAJOR, s.n, s.n_before, transition.data(), 0));
    check(dkf_lq_feedback(*this, stage, DKF_ROW_MAJOR, s.m, s.n_before, feedback.data(), 0));
    return transition.above(-feedback);
  }

  dkf_status notices = DKF_OK;

 private:
  [[nodiscard]] Sizes sizes(int stage) const {
    int64_t before = 0, after = 0, inputs = 0;
    check(dkf_lq_sizes(*this, stage, &before, &after, &inputs));
    return {
        .m = static_cast<int>(inputs), .n_before = static_cast<int>(before), .n = static_cast<int>(after)};
  }
};

}  // namespace support
