#include "oepdh/correlation/detail/self_energy.hpp"

#include <algorithm>

#include "oepdh/correlation/detail/amplitude_block.hpp"
#include "oepdh/scf/memory.hpp"
#include "oepdh/support/blas.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"
#include "oepdh/terms/correlated_orbitals.hpp"

namespace oepdh::detail {
namespace {

/// A sum over more virtual orbitals is cut short already, and bears single precision.
constexpr Index most_exact_orbitals = 16;

/// Σ_jab K̃(pa|jb) (pa|jb) f(ε_p + ε_j − ε_a − ε_b) − Σ_ijb K̃(pi|jb) (pi|jb) f(ε_i + ε_j − ε_p −
/// ε_b), from (pq|jb) in row q and column (bj). p, i and a are orbitals of `own`; j and b of
/// `other`. Rows for the occupied orbitals alone give the second sum alone. It spoils the
/// integrals.
double pair_self_energy(Eigen::Ref<Matrix> integrals, double energy, const Orbitals& own,
                        const Orbitals& other, const SecondOrder& variant, SpinWeights weights) {
  const Index o = own.occupied_count();
  const Index v = other.virtual_count();
  const Index first = std::min(variant.frozen, o);
  // D_a = offset − ε_a in a column of amplitudes, and an occupied i enters with the other sign.
  const Vector holes = -own.energies.segment(first, o - first);
  const Vector particles = own.energies.segment(o, integrals.rows() - o);
  const auto column = [&](const Vector& levels, double offset, double* k, double* exchanged) {
    return variant.damped ? damped_amplitudes<double>(*variant.damped, levels, offset, weights, k,
                                                      exchanged, nullptr)
                          : plain_amplitudes(levels, offset, weights, k, exchanged);
  };
  Vector sums = Vector::Zero(other.occupied_count());
  SpinMatrices tiles(thread_count(), Matrix::Zero(particles.size(), v));
  parallel_for(sums.size(), [&](Index j, int thread) {
    if (j < variant.frozen) return;
    Eigen::Ref<Matrix> tile = integrals.block(o, j * v, particles.size(), v);
    Matrix& swapped = tiles[thread];
    if (weights.exchanged != 0 && tile.size() > 0)
      transpose_into<Eigen::Ref<Matrix>>(tile, swapped);
    Vector k(holes.size());
    Vector exchanged = Vector::Zero(holes.size());
    for (Index b = 0; b < v; ++b) {
      const double excitation = other.energies[j] - other.energies[other.size() - v + b];
      k = integrals.col(b + j * v).segment(first, holes.size());
      for (Index i = first; i < o; ++i)
        exchanged[i - first] = weights.exchanged == 0 ? 0 : integrals(j, b + i * v);
      if (k.size() > 0) sums[j] -= column(holes, excitation - energy, k.data(), exchanged.data());
      if (tile.size() == 0) continue;
      if (weights.exchanged == 0) swapped.col(b).setZero();
      sums[j] += column(particles, excitation + energy, &tile(0, b), &swapped(0, b));
    }
  });
  return sums.sum();
}

}  // namespace

double self_energy(const Context& context, const SecondOrder& variant, int channel,
                   const Vector& weights, const Vector& particle_sums) {
  const Phase phase("self-energy");
  const Orbitals& own = context.orbitals(channel);
  const Index o = own.occupied_count();
  const Index factor_count = context.system().factor_count(variant.interaction);
  std::vector<Index> wanted;
  for (Index p = std::min(variant.frozen, o); p < weights.size(); ++p) {
    if (weights[p] != 0) wanted.push_back(p);
  }
  if (wanted.empty() || factor_count == 0) return 0;

  const bool holes_only = wanted.back() < particle_sums.size();
  const Settings& settings = context.system().settings();
  const bool is_cut_short = settings.accelerations.single_precision && wanted.front() >= o &&
                            std::ssize(wanted) > most_exact_orbitals &&
                            settings.accuracy != Accuracy::tight;
  const Arithmetic arithmetic = is_cut_short ? Arithmetic::single : context.arithmetic();
  const Index rows = holes_only ? o : own.size();
  double sum = holes_only ? weights.head(o).dot(particle_sums) : 0;
  const Index numbers = rows * (factor_count + own.size() * std::max<Index>(1, o));
  const auto batch = std::max<Index>(
      holes_only ? 3 : 1,
      static_cast<Index>(batch_memory(context.system()) / sizeof(double)) / numbers);
  Matrix integrals;
  for (Index first = 0; first < std::ssize(wanted); first += batch) {
    const std::vector<Index> chosen(wanted.begin() + first,
                                    wanted.begin() + std::min(first + batch, std::ssize(wanted)));
    const Matrix factors = own_factors_of(context, variant.interaction, channel, chosen, rows);
    for (int other = 0; other < context.channel_count(); ++other) {
      const SpinWeights spins = variant.weights(context.channel_count(), other == channel);
      if (spins.direct == 0 && spins.exchanged == 0) continue;
      const Matrix& pairs = context.own_occupied_virtual(other, variant.interaction);
      // Fresh pages would take as long as the product.
      if (integrals.rows() != factors.rows() || integrals.cols() != pairs.rows()) {
        integrals = Matrix();
        integrals = large_matrix(factors.rows(), pairs.rows());
      }
      multiply_in(arithmetic, integrals, {factors}, {pairs, Op::transposed});
      integrals = context.system().team().sum(std::move(integrals));
      for (Index k = 0; const Index p : chosen) {
        sum +=
            weights[p] * pair_self_energy(integrals.middleRows(rows * k++, rows), own.energies[p],
                                          own, context.orbitals(other), variant, spins);
      }
    }
  }
  return sum;
}

}  // namespace oepdh::detail
