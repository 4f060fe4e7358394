#include "ours.h"

namespace bench {

Ours::Ours(const Problem& problem, const char* kernel) : problem_(problem) {
  dkf_model* model = nullptr;
  check(dkf_model_create(&model));
  model_.reset(model);
  set_dynamics(problem.at(0));
  set_noises(problem.at(0));
  dkf_filter* filter = nullptr;
  check(dkf_filter_create(model, &filter));
  filter_.reset(filter);
  check(dkf_filter_allow_steady(filter, 0));
  if (kernel != nullptr) check(dkf_filter_set_kernel(filter, kernel));
  restart();
}

void Ours::set(int32_t which, int rows, const Values& matrix) {
  check(dkf_model_set(model_.get(), which, DKF_COL_MAJOR, rows, static_cast<int>(matrix.size()) / rows,
                      matrix.data(), 0));
}

void Ours::set_dynamics(const Matrices& version) {
  const auto [n, l, p] = std::array{problem_.n, problem_.l, problem_.p};
  const auto give = [&](int32_t which, int rows, int cols, const Values& matrix) {
    if (!matrix.empty())
      check(dkf_model_set(model_.get(), which, DKF_COL_MAJOR, rows, cols, matrix.data(), 0));
  };
  give(DKF_MATRIX_A, l, n, version.A);
  give(DKF_MATRIX_C, p, n, version.C);
  give(DKF_MATRIX_E, l, n, version.E);
  give(DKF_MATRIX_G, l, 1, version.G);
  give(DKF_MATRIX_S, l, p, version.S);
}

void Ours::set_noises(const Matrices& version) {
  check(
      dkf_model_set(model_.get(), DKF_MATRIX_Q, DKF_COL_MAJOR, problem_.l, problem_.l, version.Q.data(), 0));
  check(
      dkf_model_set(model_.get(), DKF_MATRIX_R, DKF_COL_MAJOR, problem_.p, problem_.p, version.R.data(), 0));
}

void Ours::restart() {
  check(dkf_filter_set_model(filter(), model_.get()));
  const auto n = static_cast<std::size_t>(count(DKF_COUNT_STATES) - count(DKF_COUNT_UNKNOWN_INPUTS));
  Values identity(n * n);
  for (std::size_t i = 0; i < n; ++i) identity[i * (n + 1)] = 1.0;
  check(dkf_filter_reset(filter(), static_cast<int64_t>(n), Values(n).data(), identity.data(), 0));
}

int64_t Ours::count(int32_t which) const {
  int64_t value = 0;
  check(dkf_filter_count(filter(), which, &value));
  return value;
}

void Ours::run() {
  const int p = problem_.p;
  for (int k = 0; k < problem_.steps; ++k) {
    if (problem_.changing != Changing::nothing) {
      set_dynamics(problem_.at(k));
      if (problem_.changing == Changing::everything) set_noises(problem_.at(k));
      check(dkf_filter_set_model(filter(), model_.get()));
    }
    if (const dkf_status status = dkf_filter_step(filter(), p, problem_.readings(k), 0, nullptr);
        status != DKF_OK)
      check(status);
  }
}

Values Ours::result() const {
  Values x(static_cast<std::size_t>(count(DKF_COUNT_STATES)));
  check(dkf_filter_state(filter(), std::ssize(x), x.data()));
  return problem_.predict(x);
}

std::unique_ptr<Runner> our_filter(const Problem& problem) { return std::make_unique<Ours>(problem); }

Contender stepping(const std::string& name, int n, int steps, std::function<Problem()> make_problem,
                   MakeRunner make, MakeRunner reference, int warm_up) {
  const std::string label = name + "/" + std::to_string(n) + "/";
  const auto prepare = [=, make_problem = std::move(make_problem), make = std::move(make),
                        reference = std::move(reference)]() -> Work {
    const auto problem = std::make_shared<const Problem>(make_problem());
    const std::shared_ptr<Runner> runner = make(*problem);
    const std::unique_ptr<Runner> other = reference ? reference(*problem) : nullptr;
    for (int i = 0; i < warm_up; ++i) {
      runner->run();
      if (other) other->run();
    }
    if (other) require_agreement(label, runner->result(), other->result());
    return [problem, runner] { runner->run(); };
  };
  return {label, prepare, static_cast<double>(steps)};
}

}  // namespace bench
