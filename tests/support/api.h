// Thin owners of the C handles. A call that fails throws Refusal.
#pragma once

#include <dkf/dkf.h>

#include <memory>
#include <stdexcept>

#include "support/problem.h"

namespace support {

struct Refusal : std::runtime_error {
  explicit Refusal(dkf_status error) : std::runtime_error(dkf_last_error()), status(error) {}
  dkf_status status;
};

// Returns the notices.
inline dkf_status check(dkf_status status) {
  if (status < 0) throw Refusal(status);
  return status;
}

template <class Handle, void (*destroy)(Handle*)>
class Owner {
 public:
  operator Handle*() const { return handle_.get(); }  // NOLINT: stands for its handle

  // Owns what create(Handle**) makes.
  template <class Create>
  dkf_status adopt(Create create) {
    Handle* handle = nullptr;
    const dkf_status notices = check(create(&handle));
    handle_.reset(handle);
    return notices;
  }

 private:
  struct Destroy {
    void operator()(Handle* handle) const { destroy(handle); }
  };
  std::unique_ptr<Handle, Destroy> handle_;
};

class Model : public Owner<dkf_model, dkf_model_destroy> {
 public:
  explicit Model(const System& system);
  void set(char letter, const Mat& value);
};

inline constexpr int everything = DKF_SMOOTH_COVARIANCES | DKF_SMOOTH_CROSS | DKF_SMOOTH_NOISES;

class Trajectory : public Owner<dkf_trajectory, dkf_trajectory_destroy> {
 public:
  template <class Create>
  Trajectory(int contents, Create create) : contents_(contents), notices_(adopt(create)) {}

  [[nodiscard]] dkf_status notices() const { return notices_; }
  [[nodiscard]] int first() const;
  [[nodiscard]] int last() const;
  [[nodiscard]] int count(int time, int which) const;
  // What the contents leave out is empty.
  [[nodiscard]] Estimate at(int time) const;

 private:
  int contents_;
  dkf_status notices_;
};

class Filter : public Owner<dkf_filter, dkf_filter_destroy> {
 public:
  explicit Filter(const System& system, const std::optional<Prior>& prior = {}, int lag = DKF_HISTORY_NONE);
  // At the start of the problem.
  explicit Filter(const Problem& problem, int lag = DKF_HISTORY_NONE)
      : Filter(problem.systems[0], problem.prior, lag) {}
  // With another of its systems in use.
  static Filter with_system(const Problem& problem, int system);
  [[nodiscard]] Filter clone() const;

  void set_model(const System& system);
  void step(const Mat& y = {}, const Mat& u = {});
  void observe(const Mat& y, const Mat& u = {});
  // Changes the model only if the action has another than the last.
  void take(const Problem& problem, const Action& action);
  void take_all(const Problem& problem);
  void set_hinfinity(double gamma, const Mat& L, const Mat& W = {});

  // Of all steps and observes so far.
  [[nodiscard]] dkf_status notices() const { return notices_; }
  [[nodiscard]] int count(int which) const;
  [[nodiscard]] Mat state() const;
  [[nodiscard]] Mat covariance() const;
  [[nodiscard]] Mat variances() const;
  [[nodiscard]] Mat unknown() const;
  [[nodiscard]] Estimate estimate() const { return {state(), covariance(), unknown(), {}, {}, {}}; }
  [[nodiscard]] Mat innovation() const;
  [[nodiscard]] double residual() const;
  [[nodiscard]] double log_likelihood() const;
  // [mean L N]
  [[nodiscard]] Mat belief() const;
  void set_belief(const Mat& belief);
  [[nodiscard]] Mat sums() const;
  [[nodiscard]] Mat history() const;

  [[nodiscard]] Trajectory smooth(int contents = everything) const;
  // u has a row for each step.
  [[nodiscard]] Trajectory look_ahead(int steps, const Mat& u = {}, int contents = everything) const;

 private:
  Filter() = default;

  int in_use_ = 0;
  dkf_status notices_ = DKF_OK;
};

}  // namespace support
