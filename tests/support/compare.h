// Holds the library against the oracle.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "support/api.h"
#include "support/generator.h"
#include "support/oracle.h"

namespace support {

// Collects the comparisons of one case, and keeps the first that fails.
class Verdict {
 public:
  // Errors are relative to the largest entry, in plain units. This much is allowed, and more in proportion
  // where the problem amplifies rounding by more than `benign`.
  static constexpr double tolerance = 1e-9;
  static constexpr double benign = 100.0;
  // A variance is also judged relative to itself, down to this fraction of the largest.
  static constexpr double small = 1e-5;
  // Beyond this amplification a double cannot tell the ranks, and the rest of the case is not judged.
  static constexpr double hopeless = 1e6;

  // Takes note of the conditioning. False if what follows is not to be judged.
  bool admit(const Answer& answer);
  void near(const std::string& what, const Mat& got, const Mat& want, double floor = 1.0);
  void equal(const std::string& what, int got, int want);
  // Of the parts that `got` has, but for the cross covariance.
  void same(const std::string& when, const Estimate& got, const Estimate& want, const Views& views);
  // At all the times that the trajectory has.
  void same(const Trajectory& got, const Answer& want, const std::vector<Views>& views);
  void fail(const std::string& text);
  void skip_likelihood() { likelihood_skipped_ = true; }

  // Empty if all agree.
  [[nodiscard]] const std::string& disagreement() const { return disagreement_; }
  [[nodiscard]] bool ill_conditioned() const { return amplification_ > hopeless; }

  [[nodiscard]] bool likelihood_skipped() const { return likelihood_skipped_; }

 private:
  bool likelihood_skipped_ = false;
  double amplification_ = 1.0;
  std::string disagreement_;
};

// By the table in docs/mathematics.md. The oracle cannot tell which equations are the redundant ones, nor
// when a direction that only a later model or reading could have seen got its flat density.
std::optional<double> log_likelihood_of(const Problem& problem, const Answer& answer);

// After each action: the estimate, the variances, and the residual. At the end: the log-likelihood and the
// notices. With no kernel the default is used.
Verdict judge_filter(const Case& c, const char* kernel = nullptr);
// At the end: all that a trajectory holds.
Verdict judge_smoother(const Case& c);

}  // namespace support
