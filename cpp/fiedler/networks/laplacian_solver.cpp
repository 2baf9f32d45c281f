#include "fiedler/networks/laplacian_solver.hpp"

#include <utility>

#include "fiedler/linalg/centre.hpp"

// clang-tidy cannot see that `factorise` has filled the optional members.
// NOLINTBEGIN(bugprone-unchecked-optional-access)
namespace fiedler {
namespace {

constexpr int kMostGradientSteps = 30;    // each step lowers the error about threefold
constexpr double kRefineTolerance = 0.1;  // a step of subspace iteration gains no more than this
constexpr double kGrounding = 1e-12;      // a shift that makes L invertible, in least degrees

double inner_product(const NodeMatrix& a, const NodeMatrix& b) { return a.cwiseProduct(b).sum(); }

}  // namespace

LaplacianSolver::LaplacianSolver(const Multigraph& pattern)
    : exact_(ExactCholesky::analyse(pattern)) {
  if (exact_) incidence_.emplace(pattern.n_nodes, pattern.edges);
}

void LaplacianSolver::factorise(const Multigraph& graph, const Vector& scales,
                                const Random& random) {
  if (exact_) {
    const Vector weights = graph.weights.cwiseProduct(scales);
    exact_->factorise(weights);
    laplacian_.emplace(*incidence_, weights, Signs::kIgnored);
    return;
  }
  const Multigraph present = scaled(graph, scales);
  const double shift = kGrounding * weighted_degrees(present).minCoeff();
  approximate_.emplace(present, Signs::kIgnored, shift, random);
  incidence_.emplace(present.n_nodes, present.edges);
  laplacian_.emplace(*incidence_, present.weights, Signs::kIgnored);
}

NodeMatrix LaplacianSolver::solve(NodeMatrix right_side, double tolerance) const {
  const auto precondition = [this](NodeMatrix& block) {
    exact_ ? exact_->solve_in_place(block) : approximate_->solve_in_place(block);
    remove_column_means(block);
  };
  if (exact_ || approximate_->is_exact()) {
    precondition(right_side);
    return right_side;
  }
  // The columns are treated as one long vector, so they share the coefficients.
  NodeMatrix& residual = right_side;
  NodeMatrix direction = residual;
  precondition(direction);
  NodeMatrix solution = NodeMatrix::Zero(residual.rows(), residual.cols());
  NodeMatrix work;
  double error = inner_product(residual, direction);
  const double goal = tolerance * tolerance * error;
  for (int step = 0; step < kMostGradientSteps && error > goal; ++step) {
    laplacian_->apply(direction, work);
    const double length = error / inner_product(direction, work);
    solution += length * direction;
    residual -= length * work;
    work = residual;
    precondition(work);
    const double previous = std::exchange(error, inner_product(residual, work));
    direction = work + (error / previous) * direction;
  }
  return solution;
}

NodeMatrix LaplacianSolver::solve_from(const NodeMatrix& guess, NodeMatrix right_side,
                                       double tolerance) const {
  if (exact_) return solve(std::move(right_side), tolerance);
  NodeMatrix image;
  laplacian_->apply(guess, image);
  Eigen::RowVectorXd multiples = Eigen::RowVectorXd::Zero(guess.cols());
  Eigen::RowVectorXd energies = multiples;
  for (Index i = 0; i < guess.rows(); ++i) {
    multiples += guess.row(i).cwiseProduct(right_side.row(i));
    energies += guess.row(i).cwiseProduct(image.row(i));
  }
  multiples = (energies.array() > 0).select(multiples.cwiseQuotient(energies), 0.0);
  right_side -= image * multiples.asDiagonal();
  NodeMatrix solution = solve(std::move(right_side), tolerance);
  solution += guess * multiples.asDiagonal();
  return solution;
}

void LaplacianSolver::refine(Spectrum& spectrum, const NodeMatrix& more) const {
  const NodeMatrix& vectors = spectrum.vectors;
  NodeMatrix basis(vectors.rows(), vectors.cols() + more.cols());
  basis << solve_from(vectors, vectors, kRefineTolerance), more;
  NodeMatrix residuals;
  spectrum = rayleigh_ritz(*laplacian_, std::move(basis), vectors.cols(), residuals);
}

Spectrum LaplacianSolver::lowest_modes(Index count, int n_steps, const Random& random) const {
  NodeMatrix start = random.block(laplacian_->n_nodes(), count);
  remove_column_means(start);
  Spectrum spectrum{{}, std::move(start)};
  const NodeMatrix none(laplacian_->n_nodes(), 0);
  for (int step = 0; step < n_steps; ++step) refine(spectrum, none);
  return spectrum;
}

}  // namespace fiedler
// NOLINTEND(bugprone-unchecked-optional-access)
