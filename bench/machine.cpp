// How the filter uses the machine: threads of its own or of BLAS, and the spread of its times.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <thread>

#include "ours.h"

// NOLINTNEXTLINE(readability-identifier-naming): Fortran's name.
extern "C" void dgemm_(const char* transa, const char* transb, const int* m, const int* n, const int* k,
                       const double* alpha, const double* a, const int* lda, const double* b, const int* ldb,
                       const double* beta, double* c, const int* ldc, std::size_t, std::size_t);

namespace bench {
namespace {

Contender on_blas_threads(Contender contender, int threads) {
  contender.name += std::to_string(threads) + "-threads";
  contender.wall_clock = true;
  contender.prepare = [prepare = contender.prepare, threads]() -> Work {
    return [work = prepare(), threads] {
      set_blas_threads(threads);
      work();
      set_blas_threads(1);
    };
  };
  return contender;
}

// With p = n/2 a large step does 2.44 n³ multiplications: 0.75 n³ for K L, 1.125 n³ for its square and 0.56
// n³ for Cholesky's method. So a product, with n³, counts as this much of a step.
constexpr double product_in_steps = 1.0 / 2.44;

Contender product(int n) {
  const auto prepare = [n]() -> Work {
    std::mt19937_64 random(7);
    return [n, A = random_matrix(n, n, 1.0, random), C = random_matrix(n, n, 1.0, random)]() mutable {
      const double one = 1.0;
      const double zero = 0.0;
      dgemm_("N", "N", &n, &n, &n, &one, A.data(), &n, A.data(), &n, &zero, C.data(), &n, 1, 1);
    };
  };
  return {"large/dgemm/" + std::to_string(n) + "/", prepare, product_in_steps};
}

void add_large() {
  for (const int n : {512, 1024}) {
    const auto peer = [](const Problem& problem) { return eigen_filter(problem, Variant::symmetric); };
    const auto make_problem = [n] { return Problem(n, n / 2, 2); };
    const Contender step = stepping("large/dkf", n, 2, make_problem, our_filter, peer);
    compare("Step: Eigen", n, on_blas_threads(step, 1),
            {stepping("large/eigen", n, 2, make_problem, peer, nullptr)});
    show_time("Step, us", n, on_blas_threads(step, 1));
    show_time("Step on two BLAS threads, us", n, on_blas_threads(step, 2));
    compare("Share of dgemm's rate, one thread", n, on_blas_threads(step, 1),
            {on_blas_threads(product(n), 1)});
    compare("Share of dgemm's rate, two threads", n, on_blas_threads(step, 2),
            {on_blas_threads(product(n), 2)});
  }
}

Contender separate_filters(int threads) {
  constexpr int steps = 200'000;
  const auto prepare = [threads]() -> Work {
    return [threads, problem = std::make_shared<const Problem>(8, 4, int{steps})] {
      std::vector<std::jthread> running;
      running.reserve(static_cast<std::size_t>(threads));
      for (int i = 0; i < threads; ++i) running.emplace_back([&] { Ours(*problem).run(); });
    };
  };
  return {"threads/" + std::to_string(threads), prepare, static_cast<double>(steps) * threads, true};
}

std::string percentiles(int n) {
  using Clock = std::chrono::steady_clock;
  const Problem problem(n, n / 2, 200'000);
  const Ours ours(problem);
  std::vector<Clock::duration> times;
  times.reserve(static_cast<std::size_t>(problem.steps));
  for (int k = 0; k < problem.steps; ++k) {
    const Clock::time_point start = Clock::now();
    check(dkf_filter_step(ours.filter(), problem.p, problem.readings(k), 0, nullptr));
    times.push_back(Clock::now() - start);
  }
  std::sort(times.begin(), times.end());
  const auto at = [&](std::size_t thousandths) {
    return std::to_string(std::chrono::nanoseconds(times[times.size() * thousandths / 1000]).count()) + " ns";
  };
  return "One step at n = " + std::to_string(n) + ", with reading the clock: median " + at(500) +
         ", 99.9th percentile " + at(999) + ".";
}

const Suite suite([] {
  add_large();
  compare("Two filters on two threads: one on one", 8, separate_filters(2), {separate_filters(1)});
  for (const int n : {4, 8, 32}) note("latency", [n] { return percentiles(n); });
});

}  // namespace
}  // namespace bench
