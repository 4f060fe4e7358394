// What the tests over many seeds share. RICCATI_SEEDS="first last" chooses other seeds than the usual ones,
// and a single seed also prints its model.
#pragma once

#include <cstdlib>
#include <iostream>
#include <sstream>
#include <stdexcept>
#include <utility>

#include "support/problem.h"

namespace support {

inline std::pair<int, int> seed_range(int usual_last) {
  const char* seeds = std::getenv("RICCATI_SEEDS");
  if (seeds == nullptr) return {0, usual_last};
  std::istringstream range(seeds);
  int first = 0;
  int last = 0;
  range >> first;
  return {first, range >> last ? last : first};
}

// Ends the judging of one seed, with the parts as the reason.
template <class... Parts>
void require(bool holds, const Parts&... parts) {
  if (holds) return;
  std::ostringstream text;
  (text << ... << parts);
  throw std::logic_error(text.str());
}

// As a line of Python.
inline void print(const char* name, const System& system) {
  std::cout << name << " = dict(";
  for (const auto& [letter, value] : system) std::cout << letter << "=" << value << ", ";
  std::cout << ")\n";
}

}  // namespace support
