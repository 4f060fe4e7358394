// Holds the library against the dense solve on many seeded problems. See docs/reliability.md.
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <exception>
#include <functional>
#include <iostream>
#include <iterator>
#include <map>
#include <string>
#include <vector>

#include "support/boundary.h"
#include "support/real_judge.h"
#include "support/written.h"

using namespace support;

namespace {

struct Subject {
  bool with_condition;
  std::function<Verdict(const Case&)> judge;
};

const std::map<std::string, Subject>& subjects() {
  static const std::map<std::string, Subject> all{
      {"filter", {false, [](const Case& c) { return judge_filter(c); }}},
      {"general", {false, [](const Case& c) { return judge_filter(c, "general"); }}},
      {"smoother", {false, judge_smoother}},
      {"boundary", {true, judge_boundary}},
      {"boundary-free", {false, judge_boundary}},
  };
  return all;
}

int usage() {
  std::cerr
      << "usage: volume SUBJECT FIRST LAST   prints each disagreement among these seeds\n"
         "       volume SUBJECT SEED         prints one problem as Python, and the answer in plain units\n"
         "       volume SUBJECT SEED plain   the same, with the problem in plain units too\n"
         "       volume SUBJECT SEED text    prints the problem as text for tests/regressions\n"
         "       volume real STATES FIRST [LAST]   the same for real models of at most so many states\n"
         "subjects:";
  for (const auto& [name, subject] : subjects()) std::cerr << " " << name;
  std::cerr << "\n";
  return 2;
}

void print(const Case& c, bool plain) {
  std::cout << "# " << c.description << "\n" << (plain ? c.plain : c.shown);
  const auto show = [](const char* label, std::size_t number, const Estimate& e) {
    std::cout << "# " << label << " " << number << ": state " << e.state.t() << " covariance " << e.covariance
              << " unknown " << e.unknown << "\n";
  };
  for (int taken = 1; taken <= std::ssize(c.plain.actions); ++taken) {
    show("filtered after action", taken, solve_densely(c.plain.prefix(taken), true).estimates.back());
  }
  const Answer answer = solve_densely(c.plain);
  for (std::size_t k = 0; k < answer.estimates.size(); ++k) show("smoothed at time", k, answer.estimates[k]);
}

int run(const Subject& subject, std::uint64_t first, std::uint64_t last) {
  int disagreements = 0;
  int ill_conditioned = 0;
  int without_likelihood = 0;
  for (std::uint64_t seed = first; seed <= last; ++seed) {
    const Case c = random_case(seed, subject.with_condition);
    const Verdict verdict = subject.judge(c);
    if (verdict.disagreement().empty()) {
      ill_conditioned += verdict.ill_conditioned() ? 1 : 0;
      without_likelihood += verdict.likelihood_skipped() ? 1 : 0;
      continue;
    }
    ++disagreements;
    std::cout << seed << " [" << c.description << "] " << verdict.disagreement() << std::endl;
  }
  std::cout << last - first + 1 << " problems: " << disagreements << " disagree, " << ill_conditioned
            << " too ill-conditioned to judge to the end, " << without_likelihood
            << " without a judged log-likelihood\n";
  return disagreements == 0 ? 0 : 1;
}

int run_real(const std::vector<std::string>& words) {
  const int most_states = std::stoi(words[1]);
  const std::uint64_t first = std::stoull(words[2]);
  if (words.size() == 3) {
    const RealCase c = random_real_case(first, most_states);
    std::cout << "# " << c.model.description << "\n" << series_problem(c.model.system, {}, c.data.readings);
    return 0;
  }
  int disagreements = 0;

  const std::uint64_t last = std::stoull(words[3]);
  for (std::uint64_t seed = first; seed <= last; ++seed) {
    const RealCase c = random_real_case(seed, most_states);
    const std::string disagreement = judge_real(c);
    if (disagreement.empty()) continue;
    ++disagreements;
    std::cout << seed << " [" << c.model.description << "] " << disagreement << std::endl;
  }
  std::cout << last - first + 1 << " models: " << disagreements << " disagree\n";
  return disagreements == 0 ? 0 : 1;
}

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if ((words.size() == 3 || words.size() == 4) && words[0] == "real") return run_real(words);
  if (words.size() < 2 || words.size() > 3 || !subjects().contains(words[0])) return usage();
  const Subject& subject = subjects().at(words[0]);
  if (words.size() == 3 && words[2] == "text") {
    Case c = random_case(std::stoull(words[1]), subject.with_condition);
    std::cout << "# " << c.description << "\n";
    Text{std::cout}(c);
    return 0;
  }
  if (words.size() == 3 && words[2] != "plain")
    return run(subject, std::stoull(words[1]), std::stoull(words[2]));
  print(random_case(std::stoull(words[1]), subject.with_condition), words.size() == 3);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << "\n";
  return usage();
}
