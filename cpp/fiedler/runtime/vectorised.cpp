#include "fiedler/runtime/vectorised.hpp"

#ifdef __x86_64__

#include <cpuid.h>

namespace fiedler {
namespace {

// This reads CPUID itself, since __builtin_cpu_supports depends on the compiler's runtime library,
// and the library that the Windows wheel has answers "no" on every processor.
bool detect_avx2() {
  const auto has_all = [](unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; };
  unsigned eax = 0, ebx = 0, ecx = 0, edx = 0;
  __get_cpuid(1, &eax, &ebx, &ecx, &edx);
  if (!has_all(ecx, bit_OSXSAVE | bit_AVX | bit_FMA | bit_POPCNT)) return false;

  // The operating system must also save the vector registers when it switches threads.
  constexpr unsigned kSavesSseAndAvx = 0b110;
  __asm__ volatile("xgetbv" : "=a"(eax), "=d"(edx) : "c"(0));
  if (!has_all(eax, kSavesSseAndAvx)) return false;

  return __get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx) != 0 &&
         has_all(ebx, bit_AVX2 | bit_BMI | bit_BMI2);
}

}  // namespace

const bool kHasAvx2 = detect_avx2();

}  // namespace fiedler

#endif
