// The thresholds that only this folder uses. Those that folders share are in linalg/tolerances.h.
#pragma once

namespace dkf::tolerance {

// The least gamma is found to this, relatively. Each bit costs a run through the horizon.
inline constexpr double gamma_accuracy = 0x1p-32;

}  // namespace dkf::tolerance
