// The thresholds that only this folder uses. Those that folders share are in linalg/tolerances.h.
#pragma once

namespace dkf::tolerance {

// A checkpoint's entry that differs by less than this has only been printed, not changed: six digits.
inline constexpr double printed = 0x1p-20;

}  // namespace dkf::tolerance
