#pragma once

// Marks a kernel and its helper functions, which must be inlined into each version that
// `vectorised` compiles. Clang inlines only marked functions there, and code with and without AVX
// has different conventions for passing a vector.
#define FIEDLER_INLINE [[gnu::always_inline]] inline

namespace fiedler {

#ifdef __x86_64__
// Whether this processor has all the instruction sets for which `with_avx2` is compiled.
extern const bool kHasAvx2;
#endif

#if defined(__x86_64__) && !defined(__AVX2__) && !defined(__NO_INLINE__)

template <class Work>
[[gnu::target("avx2,fma,bmi,bmi2,popcnt"), gnu::flatten]] auto with_avx2(const Work& work) {
  return work();
}

// Returns work(), which is compiled twice: for any x86-64, and for those with AVX2 and FMA.
// Only plain loops and Packs become faster, since Eigen fixes its vector width when it is included.
template <class Work>
auto vectorised(const Work& work) {
  return kHasAvx2 ? with_avx2(work) : work();
}

#else

template <class Work>
auto vectorised(const Work& work) {
  return work();
}

#endif

}  // namespace fiedler
