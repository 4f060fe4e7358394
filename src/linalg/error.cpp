#include "linalg/error.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>

namespace dkf {
namespace {

using Digits = std::array<char, 40>;

template <class Number, class... Format>
std::string_view print(Digits& digits, Number value, Format... format) noexcept {
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value, format...).ptr};
}

}  // namespace

Message& Message::operator<<(std::string_view text) noexcept {
  length_ += text.copy(text_.data() + length_, std::min(text.size(), text_.size() - 1 - length_));
  return *this;
}

Message& Message::operator<<(double value) noexcept {
  Digits digits;
  return *this << print(digits, value, std::chars_format::general);
}

Message& Message::append_integer(std::int64_t value) noexcept {
  Digits digits;
  return *this << print(digits, value);
}

double rounded(double value, int digits) noexcept {
  if (!std::isfinite(value)) return value;
  // libc++ 19 has no from_chars for a double, and strtod expects the decimal point of the locale. So the
  // digits are read back as a whole number with an exponent.
  Digits buffer{};
  const std::string_view text = print(buffer, value, std::chars_format::scientific, digits - 1);
  const std::size_t e = text.find('e');
  Message whole;
  for (const char& character : text.substr(0, e)) {
    if (character != '.') whole << std::string_view(&character, 1);
  }
  whole << "e" << std::strtol(&text[e + 1], nullptr, 10) - (digits - 1);
  const double result = std::strtod(whole.text(), nullptr);
  return std::isfinite(result) ? result : value;
}

}  // namespace dkf
