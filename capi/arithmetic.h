// The floating-point settings of the calling thread.
//
// The core needs IEEE arithmetic as it is by default: it lets NaN and infinity arise and tests for them
// afterwards, its tolerances assume rounding to nearest, and it needs gradual underflow. A host may have
// enabled traps or flush-to-zero. Switching the whole environment by <cfenv> takes longer than a small step,
// so where we know the control register we read that, and write it only if it differs from the default.
//
// On x86-64 that leaves the x87 unit as it is. So the core must not use long double.
#pragma once

#include <cfenv>
#include <cstdint>

namespace dkf::capi {

#if defined(__GNUC__) && (defined(__x86_64__) || defined(__aarch64__))

// Sets the default for as long as it lives, and then restores the host's settings.
class DefaultArithmetic {
 public:
  DefaultArithmetic() noexcept : host_(read()) {
    if (differs()) write(usual | (host_ & flags));
  }
  DefaultArithmetic(const DefaultArithmetic&) = delete;
  DefaultArithmetic& operator=(const DefaultArithmetic&) = delete;
  ~DefaultArithmetic() {
    if (differs()) write(host_);
  }

 private:
#ifdef __x86_64__
  using Word = std::uint32_t;
  static constexpr Word usual = 0x1f80;
  static constexpr Word flags = 0x3f;  // which exceptions have occurred: no settings
  static Word read() { return __builtin_ia32_stmxcsr(); }
  static void write(Word word) { asm volatile("ldmxcsr %0" : : "m"(word) : "memory"); }
#else
  using Word = std::uint64_t;
  static constexpr Word usual = 0;
  static constexpr Word flags = 0;
  static Word read() {
    Word word = 0;
    asm volatile("mrs %0, fpcr" : "=r"(word));
    return word;
  }
  static void write(Word word) { asm volatile("msr fpcr, %0" : : "r"(word) : "memory"); }
#endif
  [[nodiscard]] bool differs() const { return (host_ & ~flags) != usual; }

  Word host_;
};

#else

class DefaultArithmetic {
 public:
  DefaultArithmetic() noexcept {
    std::fegetenv(&host_);
    std::fesetenv(FE_DFL_ENV);
  }
  DefaultArithmetic(const DefaultArithmetic&) = delete;
  DefaultArithmetic& operator=(const DefaultArithmetic&) = delete;
  ~DefaultArithmetic() { std::fesetenv(&host_); }

 private:
  std::fenv_t host_{};
};

#endif

}  // namespace dkf::capi
