#include "oepdh/terms/detail/self_energies.hpp"

#include <fmt/format.h>

#include <cmath>

#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/terms/correlated_orbitals.hpp"

namespace oepdh::detail {
namespace {

/// The η of a copy's factors, and how far its level lies from the original's, in hartree. The
/// self-energy errs by η² / offset, and by the offset times its slope.
constexpr double copy_scale = 1e-9;
constexpr double copy_offset = 1e-7;
/// Relative: more than the splitting of levels and the copies explain.
constexpr double most_change_by_copies = 1e-8;

/// A spin whose orbitals p are listed on the other side of the gap too, with the factors η B^P_pq.
class SpinWithCopies {
 public:
  SpinWithCopies(const ActiveSpin& spin, const std::vector<Index>& orbitals, const Matrix& all)
      : original_(spin.transitions()),
        o_(original_.occupied_energies.size()),
        v_(original_.virtual_energies.size()),
        count_(std::ssize(orbitals)),
        are_occupied_(orbitals.front() < spin.frozen() + o_),
        occupied_(o_ + (are_occupied_ ? 0 : count_)),
        virtuals_(v_ + (are_occupied_ ? count_ : 0)),
        factors_(occupied_.size() * virtuals_.size(), all.cols()) {
    occupied_.head(o_) = original_.occupied_energies;
    virtuals_.head(v_) = original_.virtual_energies;
    for (Index i = 0; i < o_; ++i)
      factors_.middleRows(i * virtuals_.size(), v_) = original_.factors.middleRows(i * v_, v_);
    const Index size = spin.levels().size();
    for (Index k = 0; k < count_; ++k) {
      const double level = spin.levels()[orbitals[k]];
      if (are_occupied_) {
        virtuals_[v_ + k] = level + copy_offset;
        factors_(rows_of(v_ + k, false), Eigen::indexing::all) =
            copy_scale * all.middleRows(k * size + spin.frozen(), o_);
      } else {
        occupied_[o_ + k] = level - copy_offset;
        factors_(rows_of(o_ + k, true), Eigen::indexing::all) =
            copy_scale * all.middleRows((k + 1) * size - v_, v_);
      }
      originals_.push_back(orbitals[k] - spin.frozen() - (are_occupied_ ? 0 : o_));
    }
  }

  [[nodiscard]] SpinTransitions transitions() const { return {factors_, occupied_, virtuals_}; }

  /// An occupied p has the factors √n B_pa, and its copy √(1 − n) B_ip, so that
  /// ∂E/∂n_p = ½ (Σ B̄ B over p's rows − Σ B̄ B / η² over its copy's). A virtual p is the reverse.
  [[nodiscard]] Vector self_energies(const Matrix& by_factors) const {
    const Vector products = by_factors.cwiseProduct(factors_).rowwise().sum();
    Vector result(count_);
    for (Index k = 0; k < count_; ++k) {
      const double own = products(rows_of(originals_[k], are_occupied_)).sum();
      const double copy = products(rows_of((are_occupied_ ? v_ : o_) + k, !are_occupied_)).sum();
      result[k] = (are_occupied_ ? 0.5 : -0.5) * (own - copy / (copy_scale * copy_scale));
    }
    return result;
  }

  /// A quadrature over frequency gives nothing for the HOMO's transition into its own copy, and
  /// then rises far too steeply with that gap.
  [[nodiscard]] bool misses_small_gap(const SpinDerivatives& found) const {
    if (!are_occupied_ || originals_.back() != o_ - 1) return false;
    const auto part = [&](const std::vector<Index>& rows) {
      return std::abs(found.by_factors(rows, Eigen::indexing::all)
                          .cwiseProduct(factors_(rows, Eigen::indexing::all))
                          .sum() /
                      2);
    };
    const double slope = std::abs(found.by_virtual_energies[v_ + count_ - 1]);
    const double usual = part(rows_of(o_ - 1, true)) + 1e-8;
    return part({factors_.rows() - 1}) < 1e-3 * slope &&
           slope > 20 * usual * copy_scale * copy_scale;
  }

 private:
  /// The transitions of one orbital.
  [[nodiscard]] std::vector<Index> rows_of(Index orbital, bool is_occupied) const {
    std::vector<Index> rows(is_occupied ? virtuals_.size() : occupied_.size());
    for (Index k = 0; k < std::ssize(rows); ++k)
      rows[k] = is_occupied ? k + orbital * virtuals_.size() : orbital + k * virtuals_.size();
    return rows;
  }

  SpinTransitions original_;
  Index o_;
  Index v_;
  Index count_;
  bool are_occupied_;
  Vector occupied_;
  Vector virtuals_;
  Matrix factors_;
  std::vector<Index> originals_;  // Among the occupied or among the virtual orbitals.
};

}  // namespace

Transitions transitions_of(const System& system, const std::vector<SpinTransitions>& channels) {
  return {{channels.front(), channels.back()}, channels.size() == 1, system};
}

Vector self_energies_by_copies(const CheckedEnergy& function, const Context& context,
                               const Interaction& interaction, const std::vector<ActiveSpin>& spins,
                               const WantedOrbitals& wanted, double energy) {
  const System& system = context.system();
  const auto& [channel, orbitals] = wanted;
  const SpinWithCopies extended(
      spins[channel], orbitals,
      system.team().join_columns(
          own_factors_of(context, interaction, channel, orbitals, context.orbitals(channel).size()),
          system.factor_count(interaction)));
  std::vector<SpinTransitions> channels;
  for (int s = 0; s < context.channel_count(); ++s)
    channels.push_back(s == channel ? extended.transitions() : spins[s].transitions());
  const OrbitalEnergy result = function(transitions_of(system, channels), Need::derivative);
  if (std::abs(result.energy - energy) > most_change_by_copies * (std::abs(energy) + 1e-3)) {
    function.refuse(fmt::format(
        "has no self-energy: its energy goes from {:.10g} to {:.10g} when an orbital is added "
        "whose "
        "factors vanish. Let the levels enter only together with their factors, and not through a "
        "count of orbitals or a smallest gap",
        energy, result.energy));
  }
  if (extended.misses_small_gap(result.derivatives.at(channel))) {
    function.refuse(
        "has no self-energy, which needs the energy at a gap of nearly 0: a quadrature over "
        "frequency misses that. Use the kind rpa with a spectrum, or add the term after the SCF");
  }
  return system.team().broadcast(
      Matrix(extended.self_energies(result.derivatives.at(channel).by_factors)));
}

ScreenedOrbitals::ScreenedOrbitals(const Context& context, const Interaction& interaction,
                                   Index frozen, const std::vector<WantedOrbitals>& wanted)
    : share_{context.system().team(), interaction} {
  const Team& team = share_.team;
  const Index total = context.system().factor_count(interaction);
  share_.factors.resize(0, total);
  std::vector<double> spacings;
  std::vector<double> occupations;
  for (const auto& [channel, orbitals] : wanted) {
    if (orbitals.empty()) continue;
    const Orbitals& own = context.orbitals(channel);
    const Index first = std::min(frozen, own.occupied_count());
    RowSets rows(team.size());
    for (Index k = 0; k < std::ssize(orbitals); ++k, ++count_) {
      for (Index q = first; q < own.size(); ++q) {
        const Index rank = (q + k) % team.size();
        rows[rank].push_back(q + k * own.size());
        if (rank != team.rank()) continue;
        owners_.push_back(count_);
        spacings.push_back(own.energies[q] - own.energies[orbitals[k]]);
        occupations.push_back(own.occupations[q]);
      }
    }
    const Matrix part = team.to_rows(
        own_factors_of(context, interaction, channel, orbitals, own.size()), total, rows);
    share_.factors.conservativeResize(std::ssize(owners_), Eigen::NoChange);
    share_.factors.bottomRows(part.rows()) = part;
  }
  share_.spacings = Eigen::Map<Vector>(spacings.data(), std::ssize(spacings));
  share_.occupations = Eigen::Map<Vector>(occupations.data(), std::ssize(occupations));
}

Vector ScreenedOrbitals::self_energies(const Vector& parts) const {
  Matrix sums = Matrix::Zero(count_, 1);
  for (Index row = 0; row < parts.size(); ++row) sums(owners_[row], 0) += parts[row];
  return share_.team.sum(std::move(sums));
}

}  // namespace oepdh::detail
