// Cases as text, so that a regression outlives the generator that found it. They are in tests/regressions.
//
// The text is the members of each case in their order, as numbers. A list starts with its length, and a
// matrix with its rows and columns. A line that starts with # is a comment.
#pragma once

#include <iosfwd>
#include <sstream>

#include "support/generator.h"

namespace support {

// Reads or writes, so that one transfer() for each type serves both.
class Text {
 public:
  explicit Text(std::ostream& out) : out_(&out) {}
  // From the file of this name. Throws if there is none.
  explicit Text(const std::string& name);

  [[nodiscard]] bool at_end() { return (in_ >> std::ws).eof(); }
  void number(double& value);
  void end_line();

  template <class... Parts>
  void operator()(Parts&... parts) {
    (transfer(*this, parts), ...);
  }

 private:
  std::ostream* out_ = nullptr;
  std::stringstream in_;
};

template <class T>
requires std::is_arithmetic_v<T> || std::is_enum_v<T>
void transfer(Text& text, T& value) {
  if constexpr (std::is_floating_point_v<T>) {
    text.number(value);
  } else {
    double number = static_cast<int>(value);
    text.number(number);
    value = static_cast<T>(static_cast<int>(number));
  }
}

void transfer(Text& text, Mat& a);
void transfer(Text& text, QuadMat& a);
void transfer(Text& text, System& system);
void transfer(Text& text, Case& c);

// All the cases in a file.
template <class T = Case>
std::vector<T> written(const std::string& name) {
  Text text(name);
  std::vector<T> cases;
  while (!text.at_end()) text(cases.emplace_back());
  return cases;
}

}  // namespace support
