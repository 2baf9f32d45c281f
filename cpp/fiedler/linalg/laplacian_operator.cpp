#include "fiedler/linalg/laplacian_operator.hpp"

#include <array>

#include "fiedler/linalg/pack.hpp"
#include "fiedler/linalg/random_reads.hpp"
#include "fiedler/runtime/parallel.hpp"
#include "fiedler/runtime/vectorised.hpp"

namespace fiedler {
namespace {

template <class Real>
struct Rows {
  const Index* start;
  const Index* stop;
  const typename LaplacianOperator<Real>::Link* links;
  Real shift;
  Index begin;
  Index end;
  bool prefetches;
};

constexpr Index kNodeGrain = 256;  // some microseconds of work, enough for a worker thread
constexpr Index kRowsAhead = 2;  // their neighbours are about as many loads as a core has in flight

template <Index Packs, class Real>
FIEDLER_INLINE void apply_columns(Rows<Real> rows, const Real* in, Index in_stride, Real* out,
                                  Index out_stride) {
  constexpr Index kLanes = Pack<Real>::kLanes;
  for (Index i = rows.begin; i < rows.end; ++i) {
    if (const Index next = i + kRowsAhead; rows.prefetches && next < rows.end) {
      for (Index slot = rows.start[next]; slot < rows.stop[next]; ++slot) {
        prefetch<Packs * kLanes>(in + rows.links[slot].neighbour * in_stride);
      }
    }
    std::array<Pack<Real>, Packs> own;
    std::array<Pack<Real>, Packs> sum;
    for (Index p = 0; p < Packs; ++p) {
      own[p] = Pack<Real>::load(in + i * in_stride + p * kLanes);
      sum[p].lanes = rows.shift * own[p].lanes;
    }
    for (Index slot = rows.start[i]; slot < rows.stop[i]; ++slot) {
      const auto [j, sign, weight] = rows.links[slot];
      for (Index p = 0; p < Packs; ++p) {
        const auto other = Pack<Real>::load(in + j * in_stride + p * kLanes);
        sum[p].lanes += weight * (own[p].lanes - Real{sign} * other.lanes);
      }
    }
    for (Index p = 0; p < Packs; ++p) sum[p].store(out + i * out_stride + p * kLanes);
  }
}

template <Index Packs, class Real>
void apply_packs(const Rows<Real>& rows, const Real* in, Index in_stride, Real* out,
                 Index out_stride) {
  vectorised([&] { apply_columns<Packs>(rows, in, in_stride, out, out_stride); });
}

}  // namespace

template <class Real>
LaplacianOperator<Real>::LaplacianOperator(const Incidence& incidence, const Vector& weights,
                                           Signs signs, double shift)
    : start_(&incidence.start),
      stop_(incidence.start.size() - 1),
      links_(std::make_unique_for_overwrite<Link[]>(incidence.edge.size())),
      shift_(static_cast<Real>(shift)) {
  parallel_ranges(n_nodes(), kNodeGrain, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      Index stop = incidence.start[i];
      for (Index slot = stop; slot < incidence.start[i + 1]; ++slot) {
        const auto weight = static_cast<Real>(weights[incidence.edge[slot]]);
        const float sign = signs == Signs::kKept ? static_cast<float>(incidence.sign[slot]) : 1;
        links_[stop] = {incidence.neighbour[slot], sign, weight};
        stop += weight != 0 ? 1 : 0;
      }
      stop_[i] = stop;
    }
  });
}

template <class Real>
void LaplacianOperator<Real>::apply_rows(const Eigen::Ref<const Block>& in, Eigen::Ref<Block> out,
                                         Index begin, Index end) const {
  constexpr Index kLanes = Pack<Real>::kLanes;
  const Rows<Real> rows{start_->data(), stop_.data(), links_.get(),     shift_,
                        begin,          end,          exceeds_cache(in)};
  for (Index column = 0; column < in.cols();) {
    const Index left = (in.cols() - column) / kLanes;
    const Index packs = left >= 4 ? 4 : (left >= 2 ? 2 : 1);
    const Real* from = in.data() + column;
    Real* to = out.data() + column;
    if (packs == 4) apply_packs<4>(rows, from, in.outerStride(), to, out.outerStride());
    if (packs == 2) apply_packs<2>(rows, from, in.outerStride(), to, out.outerStride());
    if (packs == 1) apply_packs<1>(rows, from, in.outerStride(), to, out.outerStride());
    column += packs * kLanes;
  }
}

template <class Real>
void LaplacianOperator<Real>::apply(const Block& in, Block& out) const {
  out.resize(in.rows(), in.cols());
  parallel_ranges(n_nodes(), kNodeGrain,
                  [&](Index begin, Index end) { apply_rows(in, out, begin, end); });
}

template class LaplacianOperator<float>;
template class LaplacianOperator<double>;

}  // namespace fiedler
