#pragma once

#include <array>

#include "fiedler/types.hpp"

// The sampler's fixed settings. Those that depend on the data are in `Hyperprior` and `Stage`.
namespace fiedler::sampler {

// ---- The prior

// The logarithm of the common α is normal, and so wide that it only keeps α away from 0.
inline constexpr double kAlphaCentre = -1;
inline constexpr double kAlphaDeviation = 3;

// The log scales and each node's log α follow Student's t. A node that could not differ much from
// the others would need false edges to explain its variance.
inline constexpr double kTailFreedom = 2;

// A node of degree d makes kTries / d tries to join each two of its neighbours, as in the resource
// allocation index (Zhou, Lü and Zhang 2009, Eur. Phys. J. B 71:623). The number of edges that it
// adds then grows with d and not with d², so that hubs and cliques do not grow without limit.
inline constexpr int kTries = 24;      // whole numbers of tries then tell the small degrees apart
inline constexpr int kMostTries = 40;  // for one pair, which is then almost certainly joined

// ---- The moves

inline constexpr int kRebuildPeriod = 32;  // sweeps, so that rounding errors do not accumulate
inline constexpr int kSlidePeriod = 4;     // sweeps; a slide costs as much as several visits
inline constexpr double kAlphaWidth = 2;   // of a slice in log α, which the data hardly determine

// Subtracting an edge with this share of a node's diagonal would multiply rounding errors by 400.
inline constexpr double kDominant = 0.95;

// ---- The working set

// The number of sweeps between two visits of a pair doubles each time its probability falls below
// one of these values. An improbable pair adds little to the Monte Carlo error.
inline constexpr std::array kPeriodDoublesBelow{0.06F, 0.03F, 0.015F};
inline constexpr int kLongestPeriod = 1 << kPeriodDoublesBelow.size();

// A pair above this probability seldom changes either, and is visited in every second sweep.
inline constexpr float kSure = 0.95F;

// The pairs from this probability on make up the mean precision that gives the residuals.
inline constexpr float kNotable = 0.02F;

// A renewal adds the pairs that close triangles of edges with at least this probability.
inline constexpr float kLikely = 0.3F;
inline constexpr Index kMostClosingDegree = 16;  // a larger hub would add too many pairs
inline constexpr Index kResidualPartners = 4;    // a node seldom lacks more edges after burn-in

// A renewal drops a pair that has less than this share of the probability of the best pair at each
// of its two nodes.
inline constexpr float kHopeless = 1e-3F;

// Chance must not lower the power of a pair of independent Gaussian columns. Autocorrelations
// count if they are significant at this false discovery rate, and a fourth moment counts only
// beyond this many standard errors.
inline constexpr double kMemoryRate = 0.01;
inline constexpr double kClearTails = 2;

// ---- Parallel work

inline constexpr Index kNodesATask = 2048;  // about a millisecond of work on their rows
inline constexpr Index kPairsATask = 8192;

}  // namespace fiedler::sampler
