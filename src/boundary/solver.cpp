#include "boundary/solver.h"

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <utility>
#include <vector>

#include "boundary/backward.h"
#include "linalg/error.h"

namespace dkf::boundary {
namespace {

// A link is much larger than its estimate. So the forward pass keeps only the front at the start of each run
// of this many stages, and the backward pass makes the links again, a run at a time.
constexpr Index run_length = 256;

struct Solved {
  Trajectory trajectory;
  Defects defects;
  double mismatch = 0.0;  // of the first redundant equation that fails
  Index failing_stage = -1;
  double solution_mismatch = 0.0;
};

std::vector<Trajectory::Extent> extents_of(const Chain& chain) {
  std::vector<Trajectory::Extent> extents{{chain.size_after(0).total(), 0, 0}};
  for (Index k = 1; k < chain.stages() - 1; ++k) {
    const Shape shape = chain.event(k).model->shape();
    if (chain.advances(k)) extents.push_back({0, shape.equations, 0});
    extents.back().states = chain.size_after(k).total();
    extents.back().readings += shape.readings;
  }
  return extents;
}

Solved run(const TwoPointProblem& problem, bool deterministic, Contents contents) {
  Workspace work;
  Chain chain(problem, deterministic, work);
  Solved outcome{Trajectory(problem.first_time(), contents, extents_of(chain)), {}};
  const Index stages = chain.stages();
  const Index last_run = (stages - 1) / run_length * run_length;
  std::vector<StageLink> links(static_cast<std::size_t>(std::min(stages, run_length)));
  const auto link = [&](Index k) { return &links[static_cast<std::size_t>(k % run_length)]; };
  Front front;
  const auto take = [&](Index k, StageLink* to_fill) {
    const Workspace::Frame frame(work);
    return advance(front, chain.stage(k, work), k == stages - 1, to_fill, work);
  };

  std::vector<Front> starts;
  for (Index k = 0; k < stages; ++k) {
    if (k % run_length == 0 && k < last_run) starts.push_back(front);
    const Findings findings = take(k, k >= last_run ? link(k) : nullptr);
    outcome.defects.free_dimensions += findings.free;
    outcome.defects.redundant_equations += findings.redundant;
    if (outcome.failing_stage < 0 && findings.mismatch > tolerance::contradiction) {
      outcome.mismatch = findings.mismatch;
      outcome.failing_stage = k;
    }
  }

  // It runs even after a contradiction, because it tells a true one from a mode that left the range of a
  // double.
  BackSubstitution backward(chain, outcome.trajectory);
  for (Index start = last_run; start >= 0; start -= run_length) {
    const Index end = std::min(start + run_length, stages);
    if (start < last_run) {
      front = std::move(starts[static_cast<std::size_t>(start / run_length)]);
      for (Index k = start; k < end; ++k) take(k, link(k));
    }
    for (Index k = end - 1; k >= start; --k) backward.retreat(k, *link(k), work);
  }
  outcome.solution_mismatch = backward.mismatch();
  return outcome;
}

void require_agreement(const TwoPointProblem& problem, const Solved& outcome, Failure kind,
                       const char* verdict) {
  if (outcome.failing_stage < 0) {
    if (outcome.solution_mismatch <= tolerance::half_the_digits) return;
    fail(Failure::numerical,
         "the problem is too ill-conditioned: its solution misses the exact equations by ",
         rounded(outcome.solution_mismatch, 2), " of their terms");
  }
  const std::vector<Event>& events = problem.events();
  const double mismatch = rounded(outcome.mismatch, 2);
  if (outcome.failing_stage > std::ssize(events)) {
    fail(kind, verdict, "the boundary condition contradicts the other exact equations, by ", mismatch,
         " of their terms");
  }
  const Index steps = std::count_if(events.begin(), events.begin() + outcome.failing_stage,
                                    [](const Event& event) { return event.advances; });
  fail(kind, verdict, "exact equations contradict each other at time ", problem.first_time() + steps, ", by ",
       mismatch, " of their terms");
}

}  // namespace

Trajectory smooth(const TwoPointProblem& problem, Contents contents) {
  Solved outcome = run(problem, false, contents);
  require_agreement(problem, outcome, Failure::contradiction, "");
  return std::move(outcome.trajectory);
}

Trajectory solve(const TwoPointProblem& problem) {
  Solved outcome = run(problem, true, {});
  require_agreement(problem, outcome, Failure::no_solution, "the deterministic problem has no solution: ");
  if (outcome.defects.free_dimensions > 0) {
    fail(Failure::not_unique,
         "the solution of the deterministic problem is not unique: the steps and the condition leave ",
         outcome.defects.free_dimensions, " of its dimensions free");
  }
  return std::move(outcome.trajectory);
}

Defects defects(const TwoPointProblem& problem) { return run(problem, true, {}).defects; }

}  // namespace dkf::boundary
