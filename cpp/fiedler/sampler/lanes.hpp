#pragma once

#include <bit>
#include <cstdint>
#include <numbers>

#include "fiedler/linalg/pack.hpp"
#include "fiedler/runtime/vectorised.hpp"

// The logarithm and the exponential of eight floats at once, to about 1e-7. The standard library
// has none for vectors, and Eigen fixes its vector width when it is compiled.
namespace fiedler::sampler {

using Lanes = Pack<float>::Lanes;
typedef std::int32_t Bits __attribute__((vector_size(32)));  // NOLINT(modernize-use-using)

inline constexpr int kLanes = Pack<float>::kLanes;
inline constexpr int kMantissaBits = 23;

FIEDLER_INLINE float sum(const Lanes& x) { return Pack<float>{x}.sum(); }

FIEDLER_INLINE float largest(const Lanes& x) {
  const auto larger = [](float a, float b) { return a > b ? a : b; };
  return larger(larger(larger(x[0], x[4]), larger(x[1], x[5])),
                larger(larger(x[2], x[6]), larger(x[3], x[7])));
}

// With x = 2ᵉm and m near 1, log x = e log 2 + 2 artanh(s), where s = (m − 1)/(m + 1).
// The first four terms of the series of artanh are used.
FIEDLER_INLINE Lanes log(const Lanes& x) {
  constexpr auto kRootOfHalf = std::bit_cast<std::int32_t>(std::numbers::sqrt2_v<float> / 2);
  const auto bits = reinterpret_cast<Bits>(x);
  const Bits exponent = (bits - kRootOfHalf) >> kMantissaBits;
  const auto mantissa = reinterpret_cast<Lanes>(bits - exponent * (1 << kMantissaBits));
  const Lanes s = (mantissa - 1) / (mantissa + 1);
  const Lanes z = s * s;
  return __builtin_convertvector(exponent, Lanes) * std::numbers::ln2_v<float> +
         s * (2 + z * (2.F / 3 + z * (2.F / 5 + z * (2.F / 7))));
}

// With x = n log 2 + r and r near 0, exp x = 2ⁿ exp r, and exp r is a Taylor polynomial.
// x must be below 80. The result is at least exp(−80), so a sum of results is never subnormal.
FIEDLER_INLINE Lanes exp(const Lanes& given) {
  constexpr float kLeast = -80;
  constexpr int kBias = 127;
  const Lanes x = given > kLeast ? given : Lanes{} + kLeast;
  const Bits biased =
      __builtin_convertvector(x * std::numbers::log2e_v<float> + (kBias + 0.5F), Bits);
  const Lanes r = x - __builtin_convertvector(biased - kBias, Lanes) * std::numbers::ln2_v<float>;
  const Lanes z = r * r;
  const Lanes series = (1 + r) + z * ((1.F / 2 + r * (1.F / 6)) + z * (1.F / 24 + r * (1.F / 120)));
  return series * reinterpret_cast<Lanes>(biased << kMantissaBits);
}

}  // namespace fiedler::sampler
