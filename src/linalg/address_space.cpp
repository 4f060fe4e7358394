#include "linalg/address_space.h"

#ifdef __linux__
#include <sys/mman.h>
#include <sys/resource.h>
#endif

namespace dkf {

bool address_space_has_room([[maybe_unused]] std::size_t bytes) {
#ifdef __linux__
  rlimit cap{};
  if (getrlimit(RLIMIT_AS, &cap) == 0 && cap.rlim_cur == RLIM_INFINITY) return true;
  // A mapping without access counts against the cap, and takes no memory even if the host has locked all of
  // its own.
  void* place = mmap(nullptr, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (place == MAP_FAILED) return false;  // NOLINT(performance-no-int-to-ptr): the system's constant
  munmap(place, bytes);
#endif
  return true;
}

}  // namespace dkf
