// The step of the ordinary filter, against its peers.
#include <cmath>

#include "ours.h"

namespace bench {
namespace {

constexpr std::array all_sizes{2, 4, 6, 8, 16, 32, 64, 128, 256};
constexpr std::array some_sizes{4, 8, 16, 32, 64, 128};

struct Case {
  std::string name;
  int n;
  int p;
  Changing changing = Changing::nothing;

  [[nodiscard]] Contender by(const std::string& who, MakeRunner make, MakeRunner reference) const {
    return stepping(
        name + "/" + who, n, steps_for(n), [*this] { return Problem(n, p, steps_for(n), changing); },
        std::move(make), std::move(reference));
  }
  [[nodiscard]] Contender ours() const { return by("dkf", our_filter, nullptr); }
  [[nodiscard]] std::vector<Contender> eigen() const {
    const auto as = [](Variant variant) {
      return [variant](const Problem& problem) { return eigen_filter(problem, variant); };
    };
    return {by("eigen-cholesky", as(Variant::cholesky), our_filter),
            by("eigen-symmetric", as(Variant::symmetric), our_filter),
            by("eigen-inverse", as(Variant::inverse), our_filter)};
  }
};

Case plain(int n) { return {"step", n, std::max(n / 2, 1)}; }

void add_peers() {
  for (const int n : all_sizes) {
    const Case step = plain(n);
    show_time("Step, us", n, step.ours());
    compare("Step: Eigen", n, step.ours(), step.eigen());
    compare("Step: SLICOT FB01QD", n, step.ours(), {step.by("slicot", slicot_filter, our_filter)});
  }
  for (const int n : fixed_sizes) {
    const auto as = [](Variant variant) {
      return [variant](const Problem& problem) { return eigen_fixed_filter(problem, variant); };
    };
    compare("Step: Eigen with compile-time sizes", n, plain(n).ours(),
            {plain(n).by("fixed-cholesky", as(Variant::cholesky), our_filter),
             plain(n).by("fixed-inverse", as(Variant::inverse), our_filter)});
  }
  for (const int n : some_sizes) {
    for (const auto& [row, each] : {std::pair{"p = 1: Eigen", Case{"one-sensor", n, 1}},
                                    {"p = 2n: Eigen", Case{"many-sensors", n, 2 * n}}}) {
      compare(row, n, each.ours(), each.eigen());
    }
  }
  for (const int n : {6, 15, 30, 128}) {
    for (const auto& [row, each] :
         {std::pair{"New A and C: Eigen", Case{"new-ac", n, n / 2, Changing::A_and_C}},
          {"New A, C, Q and R: Eigen", Case{"new-all", n, n / 2, Changing::everything}}}) {
      compare(row, n, each.ours(), each.eigen());
    }
  }
}

void add_real_models() {
  const auto against_eigen = [](const char* row, const std::string& name, int column, int steps,
                                const std::function<Problem()>& make) {
    std::vector<Contender> peers;
    for (const Variant variant : {Variant::cholesky, Variant::symmetric}) {
      const auto peer = [variant](const Problem& problem) { return eigen_filter(problem, variant); };
      peers.push_back(
          stepping(name + "/eigen-" + std::to_string(peers.size()), column, steps, make, peer, our_filter));
    }
    Contender ours = stepping(name + "/dkf", column, steps, make, our_filter, nullptr);
    compare(row, column, ours, peers);
    return ours;
  };
  for (const int n : {13, 53, 169}) {
    show_time("Level, slope and seasonal, us", n,
              against_eigen("Level, slope and seasonal: Eigen", "seasonal", n, 16,
                            [n] { return seasonal_problem(n, 16); }));
  }
  for (const int p : {50, 100, 400}) {
    show_time("So many independent sensors on 10 states, us", p,
              against_eigen("So many independent sensors on 10 states: Eigen", "sensors", p, 4,
                            [p] { return sensors_problem(10, p, 4); }));
  }
}

void add_steady() {
  const auto steady = [](const Problem& problem) {
    auto ours = std::make_unique<Ours>(problem);
    check(dkf_filter_allow_steady(ours->filter(), 1));
    return ours;
  };
  for (const int n : some_sizes) {
    const auto make_problem = [n] { return Problem(n, n / 2, 256); };
    compare("Steady state: Eigen with a fixed gain", n,
            stepping("steady/dkf", n, 256, make_problem, steady, our_filter),
            {stepping("steady/eigen", n, 256, make_problem, eigen_fixed_gain, our_filter)});
  }
}

const Suite suite([] {
  add_peers();
  add_real_models();
  add_steady();
});

}  // namespace
}  // namespace bench
