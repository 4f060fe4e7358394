// libdkf as a contender, through its C interface and its shared library.
#pragma once

#include <dkf/dkf.h>

#include "harness.h"
#include "problem.h"

namespace bench {

class Ours : public Runner {
 public:
  // Recomputes the covariance at every step. `kernel` is null for the best.
  explicit Ours(const Problem& problem, const char* kernel = nullptr);

  // Changes the model; restart() then takes it up.
  void set(int32_t which, int rows, const Values& matrix);
  void restart();
  [[nodiscard]] dkf_filter* filter() const { return filter_.get(); }
  [[nodiscard]] const dkf_model* model() const { return model_.get(); }
  [[nodiscard]] int64_t count(int32_t which) const;

  void run() override;
  [[nodiscard]] Values result() const override;

 private:
  void set_dynamics(const Matrices& version);
  void set_noises(const Matrices& version);

  const Problem& problem_;
  std::unique_ptr<dkf_model, void (*)(dkf_model*)> model_{nullptr, dkf_model_destroy};
  std::unique_ptr<dkf_filter, void (*)(dkf_filter*)> filter_{nullptr, dkf_filter_destroy};
};

using MakeRunner = std::function<std::unique_ptr<Runner>(const Problem&)>;

// A contender whose unit is a step. Its result after `warm_up` runs must agree with the reference's, if there
// is one.
Contender stepping(const std::string& name, int n, int steps, std::function<Problem()> make_problem,
                   MakeRunner make, MakeRunner reference, int warm_up = 1);

std::unique_ptr<Runner> our_filter(const Problem& problem);

}  // namespace bench
