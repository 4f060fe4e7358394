#include "support/real_models.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <sstream>
#include <utility>
#include <vector>

namespace support {
namespace {

template <class... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream out;
  (out << ... << parts);
  return out.str();
}

double near_one(Random& random) { return 0.8 + 0.4 * random.uniform(); }
double log_uniform(double low, double high, Random& random) {
  return low * std::pow(high / low, random.uniform());
}

// Adds weight (e_i - e_j)(e_i - e_j)' to the block of `a` at (row, col). A negative end is the ground.
void tie(Mat& a, int i, int j, double weight, int row = 0, int col = 0) {
  if (i >= 0) a(row + i, col + i) += weight;
  if (j >= 0) a(row + j, col + j) += weight;
  if (i < 0 || j < 0) return;
  a(row + i, col + j) -= weight;
  a(row + j, col + i) -= weight;
}

// Rows of the identity of order n: `count` of the places first + stride (0..places - 1), evenly spread.
Mat picks(int n, int count, int places, int first = 0, int stride = 1) {
  count = std::min(count, places);
  Mat C = Mat::zeros(count, n);
  for (int i = 0; i < count; ++i) C(i, first + stride * (i * places / count)) = 1.0;
  return C;
}

// diag(mass) x' = A x + w, with w white of this intensity.
struct Continuous {
  explicit Continuous(int n) : mass(n), A(Mat::zeros(n, n)), intensity(A) {}
  std::vector<double> mass;
  Mat A;
  Mat intensity;
};

// Taylor series over a short step, which is then doubled.
System by_exponential(const Continuous& model, double step) {
  constexpr int terms = 12;
  const int n = model.A.rows();
  Mat inverse = Mat::identity(n);
  for (int i = 0; i < n; ++i) inverse(i, i) /= model.mass[i];
  const Mat rates = inverse * model.A;
  const int doublings = std::max(0, std::ilogb(rates.max_abs() * step) + 7);
  const double h = std::ldexp(step, -doublings);
  Mat power = Mat::identity(n);
  Mat spread = inverse * (inverse * model.intensity).t() * h;
  Mat A = power;
  Mat Q = spread;
  for (int k = 1; k <= terms; ++k) {
    power = rates * power * (h / k);
    spread = rates * spread * (h / (k + 1));
    spread = spread + spread.t();
    A = A + power;
    Q = Q + spread;
  }
  for (int k = 0; k < doublings; ++k) {
    Q = Q + A * Q * A.t();
    A = A * A;
  }
  return {{'A', A}, {'Q', (Q + Q.t()) * 0.5}};
}

// The theta method. Algebraic equations, and the multipliers that appear in none, belong to time k alone.
System by_theta(const Continuous& model, double step, double theta) {
  const int n = model.A.rows();
  Mat E = diagonal(model.mass);
  Mat A = E;
  for (int j = 0; j < n; ++j) {
    bool multiplier = model.mass[j] == 0.0;
    for (int i = 0; i < n; ++i) multiplier = multiplier && (model.mass[i] != 0.0 || model.A(i, j) == 0.0);
    for (int i = 0; i < n; ++i) {
      const double now = multiplier || model.mass[i] == 0.0 ? 1.0 : theta;
      E(i, j) -= step * now * model.A(i, j);
      A(i, j) += step * (1.0 - now) * model.A(i, j);
    }
  }
  return {{'E', E}, {'A', A}, {'Q', model.intensity * step}};
}

RealModel sampled(const std::string& name, const Continuous& model, const Sampling& sampling,
                  double time_scale, const Mat& C, double variance, int unseen) {
  const double step = sampling.step * time_scale;
  const bool exponential = sampling.method == Sampling::exponential && std::ranges::min(model.mass) > 0.0;
  const bool trapezoid = sampling.method == Sampling::trapezoid;
  System system = exponential ? by_exponential(model, step) : by_theta(model, step, trapezoid ? 0.5 : 1.0);
  system['C'] = C;
  system['R'] = Mat::identity(C.rows()) * variance;
  const char* method = trapezoid ? "trapezoid" : "backward Euler";
  return {text(name, ", ", exponential ? "exponential" : method, ", step ", step, ", ", C.rows(), " sensors"),
          system, unseen};
}

// A ring, whose line i leaves bus i, and a chord for every third bus.
struct Grid {
  Mat ring_flows;  // by angle
  Mat injections;
};

Grid made_up_grid(int buses, Random& random) {
  Grid grid{Mat::zeros(buses, buses), Mat::zeros(buses, buses)};
  for (int i = 0; i < buses; ++i) {
    const int next = (i + 1) % buses;
    grid.ring_flows(i, i) = log_uniform(3.0, 50.0, random);
    grid.ring_flows(i, next) = -grid.ring_flows(i, i);
    tie(grid.injections, i, next, grid.ring_flows(i, i));
    if (i % 3 != 0) continue;
    const int other = (i + random.between(2, buses - 2)) % buses;
    tie(grid.injections, i, other, log_uniform(3.0, 50.0, random));
  }
  return grid;
}

RealModel random_time_series(int states, Random& random) {
  const int kind = random.between(0, 3);
  if (kind == 0) return seasonal_dummies(states);
  if (kind == 1) return seasonal_arima(states - 2, random);
  const int count = states / 2 - 1;
  const bool fixed = random.chance(0.5);
  if (kind == 2) return trend_and_harmonics(count, 2 * count, fixed);
  return trend_and_harmonics(std::min(count, 10), random.chance(0.5) ? 365.25 : 52.18, fixed);
}

RealModel random_family(int states, Random& random) {
  const Sampling sampling{static_cast<Sampling::Method>(random.between(0, 2)), log_uniform(1e-4, 1.0, random),
                          random.between(1, 2 + states / 10)};
  const bool exponential = sampling.method == Sampling::exponential;
  const bool option = random.chance(0.5);
  switch (random.between(0, 8)) {
    case 0:
      return oscillators(states / 2, sampling, random);
    case 1:
      return mass_chain(std::max(3, (states - 1) / 2), option && !exponential, sampling, random);
    case 2:
      return ladder(std::max(1, (states - 2) / 3), exponential ? 0 : 1 + int{option}, sampling, random);
    case 3:
      return power_swing(std::max(4, states / 2), option, sampling, random);
    case 4:
      return stokes_flow(std::max(1, static_cast<int>(std::sqrt(states / 3.0 + 0.2) - 0.2)), option, sampling,
                         random);
    case 5:
      return power_tracking(states, option, sampling.sensors, random);
    case 6: {
      const Loops loops{random.between(0, 1 + states / 20), random.between(0, 2)};
      return water_balance(std::max(3, states / 2 - 2), loops, option, log_uniform(1.0, 3600.0, random),
                           random);
    }
    default:
      return random_time_series(states, random);
  }
}

}  // namespace

RealModel oscillators(int count, const Sampling& sampling, Random& random) {
  Continuous model(2 * count);
  Mat C = Mat::zeros(std::min(sampling.sensors, count), 2 * count);
  for (int i = 0; i < count; ++i) {
    const double frequency = i + near_one(random);
    model.mass[2 * i] = model.mass[2 * i + 1] = 1.0;
    model.A(2 * i, 2 * i + 1) = 1.0;
    model.A(2 * i + 1, 2 * i) = -frequency * frequency;
    model.A(2 * i + 1, 2 * i + 1) = -2.0 * log_uniform(1e-3, 0.1, random) * frequency;
    model.intensity(2 * i + 1, 2 * i + 1) = 1.0;
    for (int k = 0; k < C.rows(); ++k)
      C(k, 2 * i) = random.chance(0.5) ? near_one(random) : -near_one(random);
  }
  return sampled(text(count, " oscillators"), model, sampling, 1.0 / count, C, 1e-4, 0);
}

RealModel mass_chain(int masses, bool bar, const Sampling& sampling, Random& random) {
  const int n = 2 * masses + int{bar};
  const double mass = log_uniform(1.0, 100.0, random);
  const double spring = log_uniform(1.0, 1e4, random);
  const double damper = log_uniform(0.01, 1.0, random) * std::sqrt(mass * spring);
  Continuous model(n);
  for (int i = 0; i <= masses; ++i) {
    tie(model.A, i - 1, i < masses ? i : -1, -spring * near_one(random), masses, 0);
    tie(model.A, i - 1, i < masses ? i : -1, -damper * near_one(random), masses, masses);
  }
  for (int i = 0; i < masses; ++i) {
    model.mass[i] = model.A(i, masses + i) = model.intensity(masses + i, masses + i) = 1.0;
    model.mass[masses + i] = mass * near_one(random);
  }
  if (bar) {
    model.A(n - 1, 0) = model.A(n - 2, n - 1) = 1.0;
    model.A(n - 1, masses - 1) = model.A(masses, n - 1) = -1.0;
  }
  // Under the trapezoid rule the rate at which the bar stretches can alternate in sign, and move nothing.
  const int unseen = int{bar && sampling.method == Sampling::trapezoid};
  return sampled(text("chain of ", masses, bar ? " masses with a bar" : " masses"), model, sampling,
                 std::sqrt(mass / spring), picks(n, sampling.sensors, masses), 1e-6, unseen);
}

RealModel ladder(int sections, int index, const Sampling& sampling, Random& random) {
  constexpr double thermal = 2.0 * 1.380649e-23 * 290.0;
  const double farad = log_uniform(1e-12, 1e-9, random);
  const double henry = log_uniform(1e-9, 1e-6, random);
  const double ohm = log_uniform(0.1, 10.0, random);
  const double load = log_uniform(50.0, 1e4, random);
  // For each section the voltage of its capacitor and the current in its coil, and with nodal analysis the
  // voltage between resistor and coil. The voltage and current of the source are last.
  const int each = index == 0 ? 2 : 3;
  const int n = each * sections + (index == 0 ? 0 : 2);
  Continuous model(n);
  const auto resistor = [&](int i, int j, double weight) {
    tie(model.A, i, j, -weight);
    tie(model.intensity, i, j, thermal * weight);
  };
  const auto enters = [&](int current, int node, double sign) {
    model.A(node, current) = sign;
    model.A(current, node) = -sign;
  };
  for (int i = 0; i < each * sections; i += each) {
    model.mass[i] = farad * near_one(random);
    model.mass[i + 1] = henry * near_one(random);
    enters(i + 1, i, 1.0);
    if (index == 0) {
      resistor(i + 1, -1, ohm * near_one(random));
      if (i > 0) enters(i + 1, i - each, -1.0);
    } else {
      resistor(i > 0 ? i - each : n - 2, i + 2, near_one(random) / ohm);
      enters(i + 1, i + 2, -1.0);
    }
  }
  const int last = each * (sections - 1);
  resistor(last, -1, 1.0 / load);
  if (index > 0) enters(n - 1, n - 2, 1.0);
  if (index == 2) model.mass[n - 2] = farad;
  return sampled(text("ladder of ", sections, " sections, index ", index), model, sampling,
                 std::sqrt(farad * henry), picks(n, sampling.sensors, sections, last, -each), 1e-10, 0);
}

RealModel power_swing(int buses, bool reference, const Sampling& sampling, Random& random) {
  const int every = sampling.method == Sampling::exponential ? 1 : 3;
  const int generators = (buses + every - 1) / every;
  const int n = buses + generators;
  const Grid grid = made_up_grid(buses, random);
  Continuous model(n);
  for (int i = 0; i < buses; ++i) {
    const int balance = i % every == 0 ? buses + i / every : i;
    model.A.add(balance, 0, -grid.injections.row_range(i, 1));
    if (balance != i || random.chance(0.7)) model.intensity(balance, balance) = 1e-4;
    if (balance == i) continue;
    model.mass[i] = model.A(i, balance) = 1.0;
    model.mass[balance] = log_uniform(0.01, 0.06, random);
    model.A(balance, balance) = -0.25 * model.mass[balance];
  }
  Mat C = (picks(buses, sampling.sensors, buses) * grid.ring_flows);
  C = C.beside(Mat::zeros(C.rows(), generators)).above(picks(n, int{reference}, 1));
  // Damping is in proportion to inertia, so the common speed is as hidden as the common angle.
  return sampled(text("swing of ", buses, reference ? " buses" : " buses with no reference"), model, sampling,
                 0.05, C, 1e-4, reference ? 0 : 2);
}

RealModel stokes_flow(int cells, bool pinned, const Sampling& sampling, Random& random) {
  const int across = cells;
  const int along = cells + 1;
  const int u_count = (across - 1) * along;
  const int velocities = u_count + across * (along - 1);
  const int n = velocities + across * along - int{pinned};
  const double inverse_width = cells;
  Continuous model(n);
  // One component of velocity, on the faces between the cells (i, j) and (i + di, j + dj).
  const auto component = [&](int first, int di, int dj) {
    const int rows = across - di;
    const int cols = along - dj;
    const auto face = [&](int i, int j) {
      return i < 0 || j < 0 || i == rows || j == cols ? -1 : first + i * cols + j;
    };
    for (int i = 0; i <= rows; ++i) {
      for (int j = 0; j <= cols; ++j) {
        const int here = face(i, j);
        tie(model.A, face(i - 1, j), here, -inverse_width * inverse_width * near_one(random));
        tie(model.A, face(i, j - 1), here, -inverse_width * inverse_width * near_one(random));
        if (here < 0) continue;
        model.mass[here] = model.intensity(here, here) = 1.0;
        for (const int side : {0, 1}) {
          const int pressure = velocities + (i + side * di) * along + j + side * dj;
          if (pressure == n) continue;
          model.A(here, pressure) = model.A(pressure, here) = side == 0 ? inverse_width : -inverse_width;
        }
      }
    }
  };
  component(0, 1, 0);
  component(u_count, 0, 1);
  return sampled(text("Stokes flow in ", across, " x ", along, pinned ? " cells" : " cells, not pinned"),
                 model, sampling, 0.1, picks(n, sampling.sensors, velocities), 1e-4, int{!pinned});
}

RealModel power_tracking(int buses, bool reference, int sensors, Random& random) {
  const Grid grid = made_up_grid(buses, random);
  // Bus 0 balances the others. Each injection that drifts has a meter, except that of bus 1.
  const Mat E = grid.injections.row_range(1, buses - 1).above(picks(buses, int{reference}, 1));
  Mat A = Mat::zeros(E.rows(), buses);
  Mat Q = Mat::zeros(E.rows(), E.rows());
  Mat C = picks(buses, sensors, buses) * grid.ring_flows;
  for (int i = 0; i < buses - 1; ++i) {
    if (i > 0 && random.chance(0.3)) continue;
    A.add(i, 0, E.row_range(i, 1));
    Q(i, i) = log_uniform(1e-6, 1e-3, random);
    if (i > 0) C = C.above(E.row_range(i, 1));
  }
  return {text("tracking of ", buses, reference ? " buses, " : " buses with no reference, ", C.rows(),
               " sensors"),
          {{'E', E}, {'A', A}, {'Q', Q}, {'C', C}, {'R', Mat::identity(C.rows()) * 1e-4}},
          int{!reference}};
}

RealModel water_balance(int junctions, Loops loops, bool redundant, double step, Random& random) {
  // Pipe i of a tree feeds junction i, and the next the tank. The others close loops. The states are the
  // flows, the demands of every second junction, and the level of the tank.
  const int pipes = junctions + 1 + loops.metered + loops.unmetered;
  const int demands = junctions / 2;
  const int n = pipes + demands + 1;
  Mat balances = Mat::zeros(junctions, n);
  for (int i = 0; i < pipes; ++i) {
    const int to = i <= junctions ? i : random.between(1, junctions - 1);
    if (to < junctions) balances(to, i) = 1.0;
    if (to > 0) balances(random.between(std::max(0, to - 4), to - 1), i) = -1.0;
  }
  for (int i = 0; i < demands; ++i) balances(2 * i + 1, pipes + i) = -1.0;
  if (redundant) balances = balances.above(column(std::vector(junctions, 1.0)).t() * balances);
  const Mat stored = picks(n, demands + 1, demands + 1, pipes);
  Mat E = stored.above(balances);
  E(demands, junctions) = -step / log_uniform(50.0, 2000.0, random);
  Mat Q = Mat::zeros(E.rows(), E.rows());
  Q.add(0, 0, Mat::identity(demands) * (1e-9 * step));
  const Mat C = picks(n, loops.metered, loops.metered, junctions + 1).above(stored);
  Mat R = Mat::identity(C.rows()) * 1e-6;
  R(C.rows() - 1, C.rows() - 1) = 1e-4;
  return {text("water balance of ", junctions, " junctions, ", loops.metered, " loops with a meter and ",
               loops.unmetered, " without, step ", step, redundant ? ", one balance too many" : ""),
          {{'E', E}, {'A', stored.above(Mat::zeros(balances.rows(), n))}, {'Q', Q}, {'C', C}, {'R', R}},
          loops.unmetered};
}

RealModel trend_and_harmonics(int count, double period, bool fixed) {
  Mat A{{1, 1}, {0, 1}};
  Mat Q = diagonal({1e-2, 1e-6});
  Mat C{{1, 0}};
  for (int j = 1; j <= count; ++j) {
    const double angle = 2.0 * std::numbers::pi * j / period;
    A = A.joined({{std::cos(angle), std::sin(angle)}, {-std::sin(angle), std::cos(angle)}});
    Q = Q.joined(Mat::identity(2) * (fixed ? 0.0 : 1e-4));
    C = C.beside({{1, 0}});
  }
  return {text("trend and ", count, fixed ? " fixed" : " drifting", " harmonics of period ", period),
          {{'A', A}, {'Q', Q}, {'C', C}, {'R', {{1}}}},
          int{2 * count == period}};
}

RealModel seasonal_dummies(int period) {
  Mat A = Mat::zeros(period, period);
  Mat Q = A;
  Mat C = Mat::zeros(1, period);
  A(0, 0) = C[0] = C[1] = 1.0;
  for (int j = 1; j < period; ++j) A(1, j) = -1.0;
  for (int i = 2; i < period; ++i) A(i, i - 1) = 1.0;
  Q.add(0, 0, diagonal({0.1, 0.01}));
  return {text("level and dummies of period ", period), {{'A', A}, {'Q', Q}, {'C', C}, {'R', {{1}}}}, 0};
}

RealModel seasonal_arima(int period, Random& random) {
  const int n = period + 2;
  const double theta = -0.1 - 0.8 * random.uniform();
  const double seasonal = -0.1 - 0.8 * random.uniform();
  Mat A = Mat::zeros(n, n);
  for (int i = 1; i < n; ++i) A(i - 1, i) = 1.0;
  A(0, 0) = A(period - 1, 0) = 1.0;
  A(period, 0) = -1.0;
  Mat shock = Mat::zeros(n, 1);
  shock[0] = 1.0;
  shock[1] = theta;
  shock[period] = seasonal;
  shock[period + 1] = theta * seasonal;
  return {text("seasonal ARIMA of period ", period),
          {{'A', A}, {'Q', shock * shock.t()}, {'C', picks(n, 1, 1)}, {'R', {{0}}}},
          0};
}

RealModel with_rounding(RealModel model, Random& random) {
  model.meant = model.system;
  System& system = model.system;
  const Mat A = system.at('A');
  const Mat E = system.contains('E') ? system.at('E') : A;
  for (int j = 0; j < A.cols(); ++j) {
    const double in_column = std::max(A.col(j).max_abs(), E.col(j).max_abs());
    for (int i = 0; i < A.rows(); ++i) {
      const double in_row = std::max(A.row_range(i, 1).max_abs(), E.row_range(i, 1).max_abs());
      for (const char letter : {'A', 'E'}) {
        if (!system.contains(letter) || system[letter](i, j) != 0.0) continue;
        system[letter](i, j) = 0x1p-52 * std::min({in_row, in_column, (letter == 'A' ? A : E).max_abs()}) *
                               (2.0 * random.uniform() - 1.0);
      }
    }
  }
  model.description += ", with rounding for zeros";
  return model;
}

RealModel random_real_model(std::uint64_t seed, int most_states) {
  Random random(seed);
  RealModel model = random_family(static_cast<int>(log_uniform(4.0, most_states + 1.0, random)), random);
  return random.chance(0.25) ? with_rounding(std::move(model), random) : model;
}

}  // namespace support
