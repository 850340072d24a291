#include "oepdh/solver/detail/solvent/surface_integrals.hpp"

#include "oepdh/oep/charge_potentials.hpp"
#include "oepdh/scf/detail/stored_integrals.hpp"
#include "oepdh/support/parallel.hpp"

namespace oepdh::detail {
namespace {

constexpr Index block_points = SurfaceIntegrals::block_size;
/// So many elements of a block stay in the first cache while several columns use them.
constexpr Index tile_elements = 96;

/// sums_k += Σ_e weights_e values_ke
OEPDH_VECTORISED void add_on_points(const float* values, Index count, const double* weights,
                                    double* sums) {
  constexpr Index n = block_points;
  Index e = 0;
  for (; e + 4 <= count; e += 4, values += 4 * n) {
    const double w0 = weights[e], w1 = weights[e + 1], w2 = weights[e + 2], w3 = weights[e + 3];
#pragma omp simd
    for (Index k = 0; k < n; ++k)
      sums[k] +=
          w0 * values[k] + w1 * values[k + n] + (w2 * values[k + 2 * n] + w3 * values[k + 3 * n]);
  }
  for (; e < count; ++e, values += n) {
#pragma omp simd
    for (Index k = 0; k < n; ++k) sums[k] += weights[e] * values[k];
  }
}

/// sums_e += Σ_k weights_k values_ke
OEPDH_VECTORISED void add_on_elements(const float* values, Index count, const double* weights,
                                      double* sums) {
  for (Index e = 0; e < count; ++e, values += block_points) {
    double own[16];
#pragma omp simd
    for (Index k = 0; k < 16; ++k) {
      own[k] = weights[k] * values[k] + weights[k + 16] * values[k + 16] +
               (weights[k + 32] * values[k + 32] + weights[k + 48] * values[k + 48]);
    }
    for (Index k = 0; k < 8; ++k) own[k] += own[k + 8];
    for (Index k = 0; k < 4; ++k) own[k] += own[k + 4];
    sums[e] += (own[0] + own[2]) + (own[1] + own[3]);
  }
}
static_assert(block_points == 64);

}  // namespace

SurfaceIntegrals::SurfaceIntegrals(const System& system, const Cavity& cavity)
    : system_(&system),
      points_(cavity.size()),
      blocks_((points_ + block_size - 1) / block_size),
      parts_(are_rounded(system) ? 1 : 2) {
  const ChargePotentials potentials(system.basis(), shell_pairs(system).elements, {});
  for (RoughMatrix& part : parts_) {
    part.resize(block_size, potentials.size() * blocks_);
    ask_for_huge_pages(part.data(), sizeof(float) * part.size());
  }
  parallel_for(blocks_, [&](Index block, int /*thread*/) {
    // The last point fills the last block.
    const auto own = Eigen::ArrayX<Index>::LinSpaced(block_size, 0, block_size - 1);
    const Eigen::ArrayX<Index> rows = (own + block * block_size).min(points_ - 1);
    potentials.for_each(cavity.points()(rows, Eigen::seqN(0, 3)), cavity.exponents()(rows),
                        [&](Index element, const Vector& values) {
                          const Index column = element + block * potentials.size();
                          parts_[0].col(column) = values.cast<float>();
                          if (parts_.size() > 1)
                            parts_[1].col(column) =
                                (values - parts_[0].col(column).cast<double>()).cast<float>();
                        });
  });
}

bool SurfaceIntegrals::are_rounded(const System& system) {
  const Settings& settings = system.settings();
  return settings.solvent && settings.accelerations.single_precision &&
         settings.accuracy != Accuracy::tight;
}

double SurfaceIntegrals::memory(const System& system, Index points) {
  return (are_rounded(system) ? 1 : 2) * sizeof(float) * static_cast<double>(points) *
         static_cast<double>(shell_pairs(system).element_count());
}

Matrix SurfaceIntegrals::contract(const std::vector<Matrix>& densities) const {
  const std::vector<SymmetricStack::Element>& elements = shell_pairs(*system_).elements;
  Matrix packed(elements.size(), densities.size());
  parallel_for(packed.cols(), [&](Index c, int /*thread*/) {
    for (Index e = 0; const auto [row, column] : elements)
      packed(e++, c) = densities[c](row, column) + (row == column ? 0 : densities[c](column, row));
  });
  Matrix sums = Matrix::Zero(blocks_ * block_size, packed.cols());
  parallel_for(blocks_, [&](Index block, int /*thread*/) {
    for (const RoughMatrix& part : parts_) {
      for (Index first = 0; first < packed.rows(); first += tile_elements) {
        for (Index c = 0; c < packed.cols(); ++c) {
          add_on_points(&part(0, first + block * packed.rows()),
                        std::min(tile_elements, packed.rows() - first), &packed(first, c),
                        &sums(block * block_size, c));
        }
      }
    }
  });
  return sums.topRows(points_);
}

std::vector<Matrix> SurfaceIntegrals::expand(const Matrix& charges) const {
  const std::vector<SymmetricStack::Element>& elements = shell_pairs(*system_).elements;
  Matrix padded = Matrix::Zero(blocks_ * block_size, charges.cols());
  padded.topRows(points_) = charges;
  Matrix packed = Matrix::Zero(std::ssize(elements), charges.cols());
  constexpr Index run = 16 * tile_elements;
  parallel_for((packed.rows() + run - 1) / run, [&](Index number, int /*thread*/) {
    const Index end = std::min(packed.rows(), (number + 1) * run);
    for (const RoughMatrix& part : parts_) {
      for (Index block = 0; block < blocks_; ++block) {
        for (Index first = number * run; first < end; first += tile_elements) {
          for (Index c = 0; c < packed.cols(); ++c) {
            add_on_elements(&part(0, first + block * packed.rows()),
                            std::min(tile_elements, end - first), &padded(block * block_size, c),
                            &packed(first, c));
          }
        }
      }
    }
  });
  std::vector<Matrix> matrices(packed.cols());
  parallel_for(packed.cols(), [&](Index c, int /*thread*/) {
    matrices[c].setZero(system_->basis().size(), system_->basis().size());
    for (Index e = 0; const auto [row, column] : elements)
      matrices[c](row, column) = matrices[c](column, row) = packed(e++, c);
  });
  return matrices;
}

}  // namespace oepdh::detail
