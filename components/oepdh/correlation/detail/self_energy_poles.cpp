#include "oepdh/correlation/detail/self_energy_poles.hpp"

#include <algorithm>

#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh::detail {
namespace {

/// The correlated orbitals q of one channel, with B^P_qp in row q.
struct Partners {
  Matrix factors;
  Vector levels;
  Index occupied;
};

std::optional<Partners> partners_of(const CorrelatedOrbitals& orbitals,
                                    const Interaction& interaction, int channel,
                                    const Vector& orbital) {
  const System& system = orbitals.context().system();
  const Orbitals& own = orbitals.context().orbitals(channel);
  const Index frozen = std::min(orbitals.frozen(), own.occupied_count());
  if (product_tn(own.coefficients.leftCols(frozen), product(system.overlap(), orbital))
          .squaredNorm() > 0.5)
    return std::nullopt;
  const Index count = own.size() - frozen;
  return Partners{
      system.repulsion(interaction).transform(own.coefficients.rightCols(count), orbital),
      own.energies.tail(count), own.occupied_count() - frozen};
}

/// The correlated transitions of a channel, in row a + i · virtual_count.
struct ActiveTransitions {
  Matrix factors;
  Vector gaps;
};

ActiveTransitions transitions_in(const CorrelatedOrbitals& orbitals, const Interaction& interaction,
                                 int channel) {
  const Context& context = orbitals.context(interaction);
  const Orbitals& own = context.orbitals(channel);
  const Index rows =
      std::max<Index>(0, own.occupied_count() - orbitals.frozen()) * own.virtual_count();
  const Vector gaps = -own.energy_differences().reshaped();
  return {context.occupied_virtual(channel, interaction).bottomRows(rows), gaps.tail(rows)};
}

/// An electron goes to q and leaves an excitation m, or a hole does. `strengths` is by m and q.
void add_poles(SelfEnergy& sum, const Partners& partners, const Vector& excitations,
               const Matrix& strengths) {
  Matrix poles = excitations.replicate(1, partners.levels.size());
  poles.leftCols(partners.occupied) *= -1;
  poles.rowwise() += partners.levels.transpose();
  for (const auto& [all, more] :
       {std::pair<Vector*, const Matrix*>{&sum.poles, &poles}, {&sum.strengths, &strengths}}) {
    all->conservativeResize(all->size() + more->size());
    all->tail(more->size()) = more->reshaped();
  }
}

/// (ia|qp) with q in the place of a, if it is virtual, and else in that of i.
Matrix exchanged(const Matrix& integrals, const Partners& partners) {
  const Index o = partners.occupied;
  const Index v = partners.levels.size() - o;
  Matrix result(integrals.rows(), integrals.cols());
  for (Index i = 0; i < o; ++i) {
    result.block(i * v, o, v, v) = integrals.block(i * v, o, v, v).transpose();
    for (Index j = 0; j < o; ++j) result.block(i * v, j, v, 1) = integrals.block(j * v, i, v, 1);
  }
  return result;
}

/// The RPA's excitation energies, and Σ_σ Σ_ia B^P_ia (X + Y)_ia with a row for each.
ActiveTransitions collective_modes(const CorrelatedOrbitals& orbitals,
                                   const Interaction& interaction) {
  const Context& context = orbitals.context();
  ActiveTransitions all = transitions_in(orbitals, interaction, 0);
  if (context.channel_count() == 2) {
    const ActiveTransitions beta = transitions_in(orbitals, interaction, 1);
    all.gaps.conservativeResize(all.gaps.size() + beta.gaps.size());
    all.gaps.tail(beta.gaps.size()) = beta.gaps;
    all.factors.conservativeResize(all.gaps.size(), Eigen::NoChange);
    all.factors.bottomRows(beta.gaps.size()) = beta.factors;
  }
  if (all.gaps.size() == 0) return all;
  const double bytes = 4.0 * sizeof(double) * std::pow(all.gaps.size(), 2);
  if (bytes > static_cast<double>(context.system().settings().memory)) {
    throw InputError(
        "the self-energy of the RPA needs about {:.1f} GB; raise --memory, or freeze the core",
        bytes / 1e9);
  }
  // Casida's equation: (Δ² + 2 √Δ K √Δ) Z = Ω² Z, and X + Y = √(Δ / Ω) Z.
  const Matrix scaled =
      (spin_degeneracy(context.wavefunction()) * all.gaps).cwiseSqrt().asDiagonal() * all.factors;
  Matrix casida = 2 * gram(scaled);
  casida.diagonal() += all.gaps.cwiseAbs2();
  const Spectrum modes = diagonalise(casida);
  const Vector energies = modes.values.cwiseSqrt();
  return {energies.cwiseSqrt().cwiseInverse().asDiagonal() * product_tn(modes.vectors, scaled),
          energies};
}

}  // namespace

std::optional<SelfEnergy> second_order_poles(const CorrelatedOrbitals& orbitals,
                                             const Interaction& interaction, SpinScaling weights,
                                             int channel, const Vector& orbital) {
  const std::optional<Partners> partners = partners_of(orbitals, interaction, channel, orbital);
  if (!partners) return std::nullopt;
  const int channels = orbitals.context().channel_count();
  SelfEnergy sum;
  for (int s = 0; s < channels; ++s) {
    const auto [factors, gaps] = transitions_in(orbitals, interaction, s);
    const Matrix integrals = product_nt(factors, partners->factors);
    Matrix weighted = (s != channel || channels == 1 ? weights.opposite : 0) * integrals;
    if (s == channel) weighted += weights.same * (integrals - exchanged(integrals, *partners));
    add_poles(sum, *partners, gaps, integrals.cwiseProduct(weighted));
  }
  return sum;
}

std::optional<SelfEnergy> screened_poles(const CorrelatedOrbitals& orbitals,
                                         const Interaction& interaction, int channel,
                                         const Vector& orbital) {
  const std::optional<Partners> partners = partners_of(orbitals, interaction, channel, orbital);
  if (!partners) return std::nullopt;
  std::ranges::for_each(orbitals.context().wavefunction(), require_gap);
  const ActiveTransitions& modes =
      orbitals.context().cached(cache_key<ActiveTransitions>(orbitals.frozen(), interaction),
                                [&] { return collective_modes(orbitals, interaction); });
  SelfEnergy sum;
  add_poles(sum, *partners, modes.gaps, product_nt(modes.factors, partners->factors).cwiseAbs2());
  return sum;
}

}  // namespace oepdh::detail
