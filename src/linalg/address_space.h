// The room under a cap on the address space (`ulimit -v`) or on its writable part (`ulimit -d`).
#pragma once

#include <cstddef>

namespace dkf {

// OpenBLAS maps this much at its first call of a level-3 routine, and tries for ever if it cannot.
inline constexpr std::size_t blas_buffer_bytes = std::size_t{129} << 20U;

// False only if a cap is known to forbid a mapping of this size.
bool address_space_has_room(std::size_t bytes);

}  // namespace dkf
