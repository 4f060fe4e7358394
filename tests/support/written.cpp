#include "support/written.h"

#include <array>
#include <charconv>
#include <fstream>

namespace support {
namespace {

template <class T, class Members>
void transfer_each(Text& text, std::vector<T>& list, Members members) {
  int count = static_cast<int>(list.size());
  text(count);
  list.resize(count);
  for (T& each : list) members(each);
}

template <class T, class Members>
void transfer_any(Text& text, std::optional<T>& value, Members members) {
  bool present = value.has_value();
  text(present);
  if (present) members(value ? *value : value.emplace());
}

void transfer_problem(Text& text, Problem& problem) {
  transfer_each(text, problem.systems, [&](System& system) { text(system); });
  transfer_any(text, problem.prior, [&](Prior& prior) { text(prior.x0, prior.P0); });
  transfer_each(text, problem.actions, [&](Action& a) { text(a.kind, a.system, a.y, a.u); });
  transfer_any(text, problem.condition, [&](Condition& c) { text(c.first, c.last, c.value, c.covariance); });
}

}  // namespace

Text::Text(const std::string& name) {
  std::ifstream file(DKF_REGRESSIONS "/" + name + ".txt");
  if (!file) throw std::runtime_error("there are no written cases named " + name);
  for (std::string line; std::getline(file, line);) {
    if (!line.starts_with('#')) in_ << line << '\n';
  }
}

void Text::number(double& value) {
  if (out_ != nullptr) {
    std::array<char, 32> digits{};
    std::to_chars(digits.begin(), digits.end(), value);
    *out_ << ' ' << digits.data();
    return;
  }
  std::string word;
  in_ >> word;
  value = std::stod(word);
}

void Text::end_line() {
  if (out_ != nullptr) *out_ << '\n';
}

void transfer(Text& text, Mat& a) {
  int rows = a.rows();
  int cols = a.cols();
  text(rows, cols);
  if (rows != a.rows() || cols != a.cols()) a = Mat::zeros(rows, cols);
  for (int i = 0; i < a.size(); ++i) text(a[i]);
  text.end_line();
}

void transfer(Text& text, QuadMat& a) {
  Mat high(a);
  Mat low(a - QuadMat(high));
  text(high, low);
  a = QuadMat(high) + QuadMat(low);
}

// Each matrix has the code of its letter.
void transfer(Text& text, System& system) {
  std::vector<std::pair<char, Mat>> parts(system.begin(), system.end());
  transfer_each(text, parts, [&](auto& part) { text(part.first, part.second); });
  system = {parts.begin(), parts.end()};
}

void transfer(Text& text, Case& c) {
  transfer_problem(text, c.plain);
  transfer_problem(text, c.shown);
  transfer_each(text, c.views, [&](Views& views) { text(views.state, views.w, views.v); });
  text(c.log_jacobian);
  text.end_line();
}

}  // namespace support
