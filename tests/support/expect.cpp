#include "support/expect.h"

#include <cstddef>
#include <numeric>
#include <string>
#include <vector>

#include "support/written.h"

namespace support {

using testing::AssertionFailure;
using testing::AssertionResult;
using testing::AssertionSuccess;

AssertionResult close(const Mat& got, const Mat& want, double tolerance, double floor) {
  const double error = distance(got, want, floor);
  if (error <= tolerance) return AssertionSuccess();
  AssertionResult failure = AssertionFailure() << "the error is " << error;
  if (got.size() <= 36) failure << "\n got " << got << "\nwant " << want;
  return failure;
}

AssertionResult close(const Estimate& got, const Estimate& want, double tolerance) {
  AssertionResult result = close(got.unknown * got.unknown.t(), want.unknown * want.unknown.t(), tolerance);
  if (!result) return result << " in the unknown directions";
  result = close(got.state, want.state, tolerance);
  if (!result) return result << " in the state";
  return close(got.covariance, want.covariance, tolerance) << " in the covariance";
}

AssertionResult refused(dkf_status got, dkf_status status, const std::string& words) {
  if (got >= 0) return AssertionFailure() << "the call succeeded";
  const std::string message = dkf_last_error();
  if (got == status && message.find(words) != std::string::npos) return AssertionSuccess();
  return AssertionFailure() << "the status is " << got << ": " << message;
}

AssertionResult refused(const std::function<void()>& call, dkf_status status, const std::string& words) {
  try {
    call();
  } catch (const Refusal& refusal) {
    return refused(refusal.status, status, words);
  }
  return refused(DKF_OK, status, words);
}

AssertionResult agrees(const Verdict& verdict) {
  if (!verdict.disagreement().empty()) return AssertionFailure() << verdict.disagreement();
  if (verdict.ill_conditioned()) return AssertionFailure() << "too ill-conditioned to judge";
  return AssertionSuccess();
}

AssertionResult agrees_on(const std::vector<int>& seeds, const std::function<Verdict(const Case&)>& judge,
                          bool with_condition) {
  std::string report;
  std::size_t unjudged = 0;
  std::size_t without_likelihood = 0;
  for (const int seed : seeds) {
    const Case c = random_case(seed, with_condition);
    Verdict verdict;
    try {
      verdict = judge(c);
    } catch (const Refusal& refusal) {
      verdict.fail(refusal.what());
    }
    unjudged += verdict.ill_conditioned() ? 1 : 0;
    without_likelihood += verdict.likelihood_skipped() ? 1 : 0;
    if (verdict.disagreement().empty()) continue;
    report += "\nseed " + std::to_string(seed) + " [" + c.description + "] " + verdict.disagreement();
  }
  if (50 * unjudged > seeds.size()) report += "\ntoo many cases are too ill-conditioned to judge";
  // The dense reference has no log-likelihood for about half of the cases, as with redundant equations.
  if (3 * without_likelihood > 2 * seeds.size()) report += "\ntoo many log-likelihoods are not judged";
  return report.empty() ? AssertionSuccess() : AssertionFailure() << report;
}

AssertionResult agrees_on_written(const std::string& name, const std::function<Verdict(const Case&)>& judge) {
  int count = 0;
  for (const Case& c : written(name)) {
    ++count;
    if (AssertionResult result = agrees(judge(c)); !result) return result << ", in case " << count;
  }
  return count > 0 ? AssertionSuccess() : AssertionFailure() << "there is no case in " << name;
}

std::vector<int> seeds_below(int count) {
  std::vector<int> seeds(count);
  std::iota(seeds.begin(), seeds.end(), 0);
  return seeds;
}

Mat fingerprint(const Filter& filter) {
  const Mat belief = filter.belief();
  Mat all =
      column({belief.data(), belief.data() + belief.size()}).above(filter.sums()).above(filter.innovation());
  for (const int which : {DKF_COUNT_UNKNOWN_INPUTS, DKF_COUNT_EQUATIONS, DKF_COUNT_READINGS, DKF_COUNT_INPUTS,
                          DKF_COUNT_NEXT_STATES}) {
    all = all.above(column({static_cast<double>(filter.count(which))}));
  }
  return all;
}

}  // namespace support
