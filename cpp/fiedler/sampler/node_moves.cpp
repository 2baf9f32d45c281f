#include "fiedler/sampler/node_moves.hpp"

// Each move multiplies some variables by f = exp(x), and draws x by slice sampling. The densities
// below are the logarithms of the ratio to the density at x = 0, and g = f − 1.
namespace fiedler::sampler {
namespace {

// The rise of the log density of Student's t when its argument goes from `from` to `from + step`.
FIEDLER_INLINE double student_gain(double from, double step, double deviation) {
  const double floor = kTailFreedom * square(deviation);
  return (kTailFreedom + 1) / 2 * std::log((floor + square(from)) / (floor + square(from + step)));
}

// Σ count · log(ratio). Most nodes have the same count, so their ratios share one logarithm.
class LogSum {
 public:
  FIEDLER_INLINE LogSum(double count, double ratio) : count_(count), product_(ratio) {}

  FIEDLER_INLINE void add(double count, double ratio) {
    constexpr double kLargest = 1e100;
    if (count != count_ || product_ > kLargest || product_ < 1 / kLargest) {
      sum_ = value();
      count_ = count;
      product_ = 1;
    }
    product_ *= ratio;
  }

  FIEDLER_INLINE double value() const { return sum_ + count_ * std::log(product_); }

 private:
  double count_;
  double product_;
  double sum_ = 0;
};

class NodeMoves {
 public:
  NodeMoves(State& state, Draws& draws)
      : state_(state), draws_(draws), deviation_(state.model->hyperprior.scale_deviation) {}

  // dᵢ ← f·dᵢ. Apart from log f and the prior, the density is a quadratic in g.
  FIEDLER_INLINE void draw_scale(Node i) {
    NodeState& node = state_.nodes[i];
    gather(i, true);
    const double own = node.count * node.diagonal * square(node.scale);
    double linear = cross_ - 2 * own;
    double quadratic = -own;
    for (const Neighbour& other : neighbours_) {
      linear -= other.count_per_diagonal * other.square_slope;
      quadratic -= other.count_per_diagonal * other.square_curve;
    }
    const double off_centre = std::log(node.scale) - state_.model->scale_centres[i];
    const double g = draw_growth(4 * node.count + 1 / square(deviation_), [&](double x, double g) {
      return 2 * node.count * x + g * (linear + g * quadratic) +
             student_gain(off_centre, x, deviation_);
    });
    scale_products(i, g);
    node.scale *= 1 + g;
  }

  // w ← f·w for all edges of the node.
  FIEDLER_INLINE void draw_weights(Node i) {
    NodeState& node = state_.nodes[i];
    if (node.links.empty()) return;
    gather(i, true);
    const double degree = node.diagonal - node.alpha;
    const double linear = cross_ - spent_ - node.count * degree * square(node.scale);
    const double logs = log_weights(i);
    const double g = draw_growth(4 * node.count, [&](double x, double g) {
      return g * linear + weight_prior_gain(logs, x) +
             diagonal_gain(node, node.diagonal + g * degree, g, g);
    });
    scale_products(i, g);
    scale_weights(i, g);
  }

  // w ← f·w, dᵢ ← dᵢ/f and αᵢ ← f²·αᵢ. This keeps the entries of DΘD off the diagonal, and the
  // samples may say nothing about such a move.
  FIEDLER_INLINE void draw_scale_and_weights(Node i) {
    NodeState& node = state_.nodes[i];
    gather(i, false);
    const double degree = node.diagonal - node.alpha;
    const double own = node.count * degree * square(node.scale);
    const double logs = log_weights(i);
    const double off_centre = std::log(node.scale) - state_.model->scale_centres[i];
    const double alpha_off_centre = std::log(node.alpha / state_.alpha);
    const double g = draw_growth(1 / square(deviation_), [&](double x, double g) {
      const double f = 1 + g;
      return -2 * node.count * x + g * (own / f - spent_) + weight_prior_gain(logs, x) +
             diagonal_gain(node, f * (f * node.alpha + degree), g, 0) +
             student_gain(off_centre, -x, deviation_) +
             student_gain(alpha_off_centre, 2 * x, 2 * deviation_);
    });
    scale_weights(i, g);
    grow_alpha(node, g * (2 + g));
    node.scale /= 1 + g;
  }

  // αᵢ ← f·αᵢ. α is a precision, so its logarithm varies twice as much as that of a scale.
  FIEDLER_INLINE void draw_alpha(Node i) {
    NodeState& node = state_.nodes[i];
    const double off_centre = std::log(node.alpha / state_.alpha);
    const double g = draws_.slice_growth(kAlphaWidth, [&](double x, double g) {
      const double change = g * node.alpha;
      const double grown = node.diagonal + change;
      const double fit = node.square / (grown * node.diagonal) - square(node.scale);
      return node.count * (std::log(grown / node.diagonal) + change * fit) +
             student_gain(off_centre, x, 2 * deviation_);
    });
    grow_alpha(node, g);
  }

 private:
  // If the product of the node's scale and the edge's weight grows by the share g, the neighbour's
  // mean(m²) rises by g · (square_slope + g · square_curve).
  struct Neighbour {
    double count;
    double count_per_diagonal;
    double share;  // of the edge in the neighbour's diagonal
    double square;
    double square_slope;
    double square_curve;
  };

  FIEDLER_INLINE void gather(Node i, bool changes_products) {
    const NodeState& node = state_.nodes[i];
    neighbours_.clear();
    cross_ = spent_ = 0;
    for (const auto [j, k] : node.links) {
      const NodeState& other = state_.nodes[j];
      const double weight = state_.weights[k];
      const double inverse = 1 / other.diagonal;
      const double slope = changes_products ? 2 * weight * state_.projection(j, i, weight) : 0;
      neighbours_.push_back({other.count, other.count * inverse, std::abs(weight) * inverse,
                             other.square, slope, square(weight * node.scale)});
      spent_ += other.count * std::abs(weight) * square(other.scale);
      cross_ += 2 * (node.count + other.count) * weight * node.scale * other.scale *
                (*state_.pairs)[k].correlation;
    }
  }

  // The slice is four standard deviations wide if x has that precision.
  template <class LogGain>
  FIEDLER_INLINE double draw_growth(double precision, const LogGain& log_gain) {
    return draws_.slice_growth(4 / std::sqrt(1 + precision), log_gain);
  }

  // The rise of Σ count · (log diagonal − square / diagonal) over the node and its neighbours, if
  // the weights grow by the share `g` and their products with the node's scale by `g_products`.
  FIEDLER_INLINE double diagonal_gain(const NodeState& node, double diagonal, double g,
                                      double g_products) const {
    LogSum logs(node.count, diagonal / node.diagonal);
    double loss = node.count * node.square * (square(1 + g) / diagonal - 1 / node.diagonal);
    for (const Neighbour& other : neighbours_) {
      const double growth = g * other.share;
      const double rise = g_products * (other.square_slope + g_products * other.square_curve);
      logs.add(other.count, 1 + growth);
      loss += other.count_per_diagonal * (rise - growth * other.square) / (1 + growth);
    }
    return logs.value() - loss;
  }

  // Σ (log w − its prior mean) over the node's edges.
  FIEDLER_INLINE double log_weights(Node i) const {
    const std::vector<Link>& links = state_.nodes[i].links;
    LogSum logs(1, 1);
    for (const Link link : links) logs.add(1, std::abs(state_.weights[link.pair]));
    return logs.value() - static_cast<double>(links.size()) * state_.prior.weight_mean;
  }

  FIEDLER_INLINE double weight_prior_gain(double log_weights, double x) const {
    const auto n_edges = static_cast<double>(neighbours_.size());
    return -x * (log_weights + n_edges * x / 2) / state_.prior.weight_variance;
  }

  // Updates the neighbours' sums, in which the node's terms grow by the share g.
  FIEDLER_INLINE void scale_products(Node i, double g) {
    const NodeState& node = state_.nodes[i];
    for (std::size_t slot = 0; slot < node.links.size(); ++slot) {
      const auto [j, k] = node.links[slot];
      const Neighbour& other = neighbours_[slot];
      state_.nodes[j].square += g * (other.square_slope + g * other.square_curve);
      state_.sums.update(j, 1, g * state_.weights[k] * node.scale, i);
    }
  }

  FIEDLER_INLINE void scale_weights(Node i, double g) {
    NodeState& node = state_.nodes[i];
    for (const auto [j, k] : node.links) {
      const double old = state_.weights[k];
      state_.weights[k] = static_cast<float>(old * (1 + g));
      const double change = std::abs(state_.weights[k]) - std::abs(old);
      state_.nodes[j].diagonal += change;
      node.diagonal += change;
    }
    node.square *= square(1 + g);
    state_.sums.update(i, 1 + g, 0, i);
  }

  FIEDLER_INLINE static void grow_alpha(NodeState& node, double g) {
    node.diagonal += g * node.alpha;
    node.alpha += g * node.alpha;
  }

  State& state_;
  Draws& draws_;
  double deviation_;  // of the log scales in the prior
  std::vector<Neighbour> neighbours_;
  double cross_ = 0;  // the terms 2·count·mean(m·y) of the log-likelihood that contain the node
  double spent_ = 0;  // the part of the neighbours' count·diagonal·scale² that its edges give
};

}  // namespace

void draw_nodes(State& state, std::span<const Node> nodes, Draws& draws) {
  vectorised([&] {
    NodeMoves moves(state, draws);
    for (const Node i : nodes) {
      const int turn = (state.sweep + i) % 4;
      if (turn == 1) {
        moves.draw_scale_and_weights(i);
      } else if (turn == 3) {
        moves.draw_weights(i);
      } else {
        moves.draw_scale(i);
        moves.draw_alpha(i);
      }
      const NodeState& node = state.nodes[i];
      state.tally.nodes[i].scale +=
          node.scale * std::sqrt(node.diagonal / (node.diagonal - node.alpha + state.alpha));
      state.tally.nodes[i].diagonal += node.diagonal * square(node.scale);
    }
  });
}

}  // namespace fiedler::sampler
