#include "linalg/address_space.h"

#ifdef __linux__
#include <sys/mman.h>
#include <sys/resource.h>
#endif

namespace dkf {

bool address_space_has_room([[maybe_unused]] std::size_t bytes) {
#ifdef __linux__
  const auto unlimited = [](auto resource) {
    rlimit cap{};
    return getrlimit(resource, &cap) == 0 && cap.rlim_cur == RLIM_INFINITY;
  };
  if (unlimited(RLIMIT_AS) && unlimited(RLIMIT_DATA)) return true;
  // Any mapping counts against the first cap, and a writable one against the second. This one is unlocked
  // before it becomes writable, so it takes no memory even if the host has locked all of its own.
  void* place = mmap(nullptr, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (place == MAP_FAILED) return false;  // NOLINT(performance-no-int-to-ptr): the system's constant
  munlock(place, bytes);
  const bool writable = mprotect(place, bytes, PROT_READ | PROT_WRITE) == 0;
  munmap(place, bytes);
  return writable;
#else
  return true;
#endif
}

}  // namespace dkf
