#include "fiedler/sampler/schedule.hpp"

#include <algorithm>
#include <utility>

namespace fiedler::sampler {
namespace {

constexpr double kLikely = 0.1;
constexpr Index kMostCorrelated = 8;

}  // namespace

Schedule::Schedule(const Model& model, const Vector& probability)
    : periods(model.candidates.size(), 1), alternatives(model.n_nodes()) {
  for (Index k = 0; k < probability.size(); ++k) {
    // A candidate's part in the error grows as the root of its probability, and so do its visits.
    std::uint8_t& period = periods[k];
    while (period < kLongestPeriod && probability[k] * period * period < kLikely) period *= 2;
    alternatives[model.candidates[k].i].push_back(k);
    alternatives[model.candidates[k].j].push_back(k);
  }
  const auto distance = [&](Index k) {
    return std::pair(-model.candidates[k].sign * model.candidates[k].covariance, k);
  };
  for (std::vector<Index>& list : alternatives) {
    std::ranges::sort(list, {}, distance);
    const auto rest = list.begin() + std::min(std::ssize(list), kMostCorrelated);
    list.erase(std::remove_if(rest, list.end(), [&](Index k) { return probability[k] < kLikely; }),
               list.end());
  }
}

}  // namespace fiedler::sampler
