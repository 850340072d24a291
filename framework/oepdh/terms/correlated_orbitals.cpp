#include "oepdh/terms/correlated_orbitals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "oepdh/scf/atomic_cores.hpp"
#include "oepdh/scf/atomic_shells.hpp"
#include "oepdh/scf/detail/filling.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh {
namespace {

/// A frozen orbital with less of itself inside the cores holds valence correlation.
constexpr double least_sound_core_share = 0.8;

/// So many virtual orbitals always count in the LUMO's self-energy: they cost little.
constexpr Index least_virtuals_kept = 16;

/// The orbitals in their new order. The candidates for freezing are as many as the atoms have core
/// orbitals; a smaller count takes the lowest of them, and a larger one adds the lowest of the
/// rest.
std::vector<Index> frozen_first(const Orbitals& orbitals, const Matrix& cores,
                                const Matrix& overlap, Index frozen, double& least_core_share) {
  const Index occupied = orbitals.occupied_count();
  const Vector shares =
      product_tn(orbitals.occupied(), product(overlap, cores)).rowwise().squaredNorm();
  std::vector<Index> order(orbitals.size());
  std::iota(order.begin(), order.end(), 0);
  const auto at = [&](Index position) { return order.begin() + std::min(position, occupied); };
  std::stable_sort(at(0), at(occupied), [&](Index p, Index q) { return shares[p] > shares[q]; });
  std::sort(at(0), at(cores.cols()));
  std::sort(at(cores.cols()), at(occupied));
  std::for_each(at(0), at(std::min(frozen, cores.cols())),
                [&](Index p) { least_core_share = std::min(least_core_share, shares[p]); });
  std::sort(at(frozen), at(occupied));
  return order;
}

Index frozen_count(const System& system, const FrozenCore& choice) {
  if (choice.frozen_orbitals > system.molecule().spin_counts()[0]) {
    throw InputError(fmt::format(
        "frozen_orbitals is {}, but only {} are occupied; it counts orbitals, not electrons",
        choice.frozen_orbitals, system.molecule().spin_counts()[0]));
  }
  if (choice.frozen_orbitals > 0 || !choice.frozen_core) return choice.frozen_orbitals;
  return atomic_cores(system, choice.active_outer_core).cols();
}

void reorder(Orbitals& orbitals, Matrix& rotation, const std::vector<Index>& order) {
  orbitals = Orbitals{orbitals.coefficients(Eigen::indexing::all, order), orbitals.energies(order),
                      orbitals.occupations(order)};
  rotation = rotation(Eigen::indexing::all, order).eval();
}

/// Hands each orbital's departure from a whole occupation on to the turned orbitals, by U_pq², as
/// ∂E/∂n_p assumes. Frozen orbitals take no part.
void spread_fractions(const Vector& fractions, Index frozen, Orbitals& orbitals, Matrix& rotation) {
  // Every partly filled orbital costs work, so those that rounding alone would make are spared.
  const double floor = 1e-10 * fractions.cwiseAbs().maxCoeff();
  const Vector spread = product_tn(rotation.cwiseAbs2(), fractions);
  for (Index q = frozen; q < orbitals.size(); ++q) {
    if (std::abs(spread[q]) > floor) orbitals.occupations[q] += spread[q];
  }
  std::vector<Index> order(orbitals.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater{}, [&](Index q) { return orbitals.occupations[q]; });
  reorder(orbitals, rotation, order);
}

/// 1 − |n_p − n_q|: how much of F_pq the semicanonical orbitals take in. As a fraction goes to 0 or
/// to 1, its orbital thus joins the virtual or the occupied ones, and the energy has no jump.
Matrix semicanonical_shares(const Vector& occupations) {
  const Matrix rows = occupations.replicate(1, occupations.size());
  return 1 - (rows - rows.transpose()).array().abs();
}

/// As semicanonicalise(). The fraction goes to the orbital that is most like the one that has it.
Matrix semicanonicalise_with_fraction(Orbitals& orbitals, const Matrix& mean_field) {
  const Matrix identity = Matrix::Identity(orbitals.size(), orbitals.size());
  const Spectrum levels =
      diagonalise(transform(mean_field, orbitals.coefficients)
                      .cwiseProduct(semicanonical_shares(orbitals.occupations)));
  const Orbitals turned = detail::filled_orbitals(
      levels, identity,
      detail::following({{identity, orbitals.energies, orbitals.occupations}}, identity), 0);
  orbitals.coefficients = product(orbitals.coefficients, turned.coefficients);
  orbitals.energies = turned.energies;
  return turned.coefficients;
}

}  // namespace

struct CorrelatedOrbitals::Chosen {
  std::optional<Context> rotated;  ///< Absent where the context's own orbitals serve as they are.
  SpinMatrices rotations;
  Index frozen = 0;
  /// Of the frozen orbital that lies least inside the atoms' cores, among those that should.
  double least_core_share = 1;
};

CorrelatedOrbitals::Chosen CorrelatedOrbitals::choose(const Context& context,
                                                      const OrbitalChoice& choice) {
  const System& system = context.system();
  const bool semicanonical = choice.denominators == Denominators::hybrid;
  Chosen result{.rotated = {}, .rotations = {}, .frozen = frozen_count(system, choice.frozen)};
  Wavefunction wavefunction = context.wavefunction();
  bool changed = semicanonical;
  for (int s = 0; s < context.channel_count(); ++s) {
    Orbitals& orbitals = wavefunction[s];
    Matrix rotation = Matrix::Identity(orbitals.size(), orbitals.size());
    if (semicanonical && context.has_finite_fractions() && orbitals.has_fraction()) {
      rotation = semicanonicalise_with_fraction(orbitals, context.mean_field()[s]);
    } else if (semicanonical) {
      orbitals.occupations = orbitals.occupations.array().round();
      rotation = semicanonicalise(orbitals, context.mean_field()[s]);
    }
    const Vector fractions = context.orbitals(s).occupations - orbitals.occupations;
    if (result.frozen > 0) {
      const std::vector<Index> order =
          frozen_first(orbitals, atomic_cores(system, choice.frozen.active_outer_core),
                       system.overlap(), result.frozen, result.least_core_share);
      changed = changed || !std::ranges::is_sorted(order);
      reorder(orbitals, rotation, order);
    }
    if (!fractions.isZero(0)) {
      spread_fractions(fractions, std::min(result.frozen, orbitals.occupied_count()), orbitals,
                       rotation);
    }
    result.rotations.push_back(std::move(rotation));
  }
  if (changed) result.rotated = context.with(std::move(wavefunction));
  return result;
}

CorrelatedOrbitals::CorrelatedOrbitals(const Context& kohn_sham, const OrbitalChoice& choice)
    : kohn_sham_(&kohn_sham),
      semicanonical_(choice.denominators == Denominators::hybrid),
      chosen_(&kohn_sham.cached(cache_key<CorrelatedOrbitals>(choice),
                                [&] { return choose(kohn_sham, choice); })) {}

const Context& CorrelatedOrbitals::context() const {
  return chosen_->rotated ? *chosen_->rotated : *kohn_sham_;
}

const Context& CorrelatedOrbitals::context(const Interaction& interaction) const {
  if (chosen_->rotated && !has_fraction(kohn_sham_->wavefunction()))
    chosen_->rotated->transform_from(*kohn_sham_, interaction);
  return context();
}

const Matrix& CorrelatedOrbitals::rotation(int channel) const {
  return chosen_->rotations[channel];
}

Index CorrelatedOrbitals::frozen() const { return chosen_->frozen; }

Contribution CorrelatedOrbitals::notes() const {
  Contribution result;
  const Index count = std::min(frozen(), kohn_sham_->orbitals(0).occupied_count());
  result.details["frozen_orbitals"] = static_cast<double>(count);
  if (count > 0) {
    result.notes["frozen_shells"] =
        atomic_shells_in(context().system(), context().orbitals(0).coefficients.leftCols(count));
  }
  if (chosen_->least_core_share < least_sound_core_share) {
    result.warnings.push_back(fmt::format(
        "core and valence orbitals mix: a frozen one lies only {:.0f} % inside the atoms' cores. "
        "Correlate more of them, with active_outer_core = true or a smaller frozen_orbitals",
        100 * chosen_->least_core_share));
  }
  return result;
}

// Semicanonical orbitals depend on the occupied space alone, so G has that block alone:
//   G_ai = [(F P − P F)_ai + (Q F̃ − F̃ Q)_ai + (n_i − n_a) A_ai] / (ε_i − ε_a)
// Q is the plain G of the semicanonical orbitals, turned back. F̃ and P are F and Q times the
// semicanonical_shares(), which for whole occupations leave their occupied and virtual blocks.
KohnShamDerivatives CorrelatedOrbitals::to_kohn_sham(SpinMatrices by_potential) const {
  KohnShamDerivatives result{std::move(by_potential)};
  const Context& given = *kohn_sham_;
  if (!semicanonical_) {
    for (int s = 0; chosen_->rotated && s < given.channel_count(); ++s)
      result.by_potential[s] = back_transform(result.by_potential[s], rotation(s));
    return result;
  }
  SpinMatrices occupied;
  SpinMatrices numerators;
  for (int s = 0; s < given.channel_count(); ++s) {
    const Orbitals& own = given.orbitals(s);
    const auto commutator = [o = own.occupied_count(), v = own.virtual_count()](
                                const Matrix& a, const Matrix& b) -> Matrix {
      return product(a.bottomRows(v), b.leftCols(o)) - product(b.bottomRows(v), a.leftCols(o));
    };
    const Matrix shares = semicanonical_shares(own.occupations);
    const Matrix f = transform(given.mean_field()[s], own.coefficients);
    const Matrix q = back_transform(result.by_potential[s], rotation(s));
    const Matrix p = q.cwiseProduct(shares);
    numerators.emplace_back(commutator(f, p) + commutator(q, f.cwiseProduct(shares)));
    result.by_core_hamiltonian.push_back(back_transform(p, own.coefficients));
    occupied.emplace_back(own.occupied());
  }
  result.response = given.mean_field_response(result.by_core_hamiltonian, occupied);
  for (int s = 0; s < given.channel_count(); ++s) {
    const Orbitals& own = given.orbitals(s);
    result.by_potential[s] = potential_derivative_of_rotations(
        own, numerators[s] + product_tn(own.virtuals(), result.response[s])
                                 .cwiseProduct(own.occupation_differences()));
  }
  return result;
}

Vector CorrelatedOrbitals::weights(int channel, Level level,
                                   std::optional<double> neglected) const {
  Vector shares = rotation(channel).middleRows(level.first, level.count).colwise().squaredNorm();
  shares /= shares.sum();
  const bool occupied = level.first < kohn_sham_->orbitals(channel).occupied_count();
  const bool tight = kohn_sham_->system().settings().accuracy == Accuracy::tight;
  return without_lightest(std::move(shares),
                          neglected.value_or(occupied ? 1e-14
                                             : tight  ? 1e-6
                                                      : 1e-4),
                          occupied ? 0 : least_virtuals_kept);
}

Vector without_lightest(Vector weights, double sum, Index least_kept) {
  std::vector<Index> order(weights.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Index q) { return weights[q]; });
  order.resize(std::max<Index>(0, weights.size() - least_kept));
  for (const Index q : order) {
    sum -= weights[q];
    if (sum > 0) weights[q] = 0;
  }
  return weights;
}

double KohnShamDerivatives::mean_field_part(const Context& context, int channel,
                                            Level level) const {
  if (by_core_hamiltonian.empty()) return 0;
  const Orbitals& own = context.orbitals(channel);
  const Matrix members = own.coefficients.middleCols(level.first, level.count);
  const auto count = static_cast<double>(level.count);
  if (level.first < own.occupied_count()) {
    return inner(members, response[channel].middleCols(level.first, level.count)) / count;
  }
  SpinMatrices onto(by_core_hamiltonian.size(), Matrix(members.rows(), 0));
  onto[channel] = members;
  return inner(members, context.mean_field_response(by_core_hamiltonian, onto)[channel]) / count;
}

void refuse_divergence_at_fractions(const std::string& term) {
  throw InputError(
      "{} diverges here, so there is no energy: a partly filled orbital is excited into itself at "
      "no cost, as in a bond that is broken with paired spins. Keep one spin's electrons whole, or "
      "damp small denominators, as kappa does",
      term);
}

Matrix own_factors_of(const Context& context, const Interaction& interaction, int channel,
                      const std::vector<Index>& chosen, Index rows) {
  const Orbitals& own = context.orbitals(channel);
  const Index o = own.occupied_count();
  if (chosen.back() >= o) {
    return context.system()
        .own_repulsion(interaction)
        .transform(own.coefficients, own.coefficients(Eigen::indexing::all, chosen),
                   context.transform_arithmetic());
  }
  const Matrix& holes = context.own_occupied_occupied(channel, interaction);
  const Matrix& particles = context.own_occupied_virtual(channel, interaction);
  Matrix factors(rows * std::ssize(chosen), holes.cols());
  for (Index first = 0; const Index p : chosen) {
    factors.middleRows(first, o) = holes.middleRows(p * o, o);
    factors.middleRows(first + o, rows - o) = particles.middleRows(p * (rows - o), rows - o);
    first += rows;
  }
  return factors;
}

}  // namespace oepdh
