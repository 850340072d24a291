#include "oepdh/analysis/quasiparticles.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/solver/mean_field.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh {
namespace {

/// The weights of an orbital's roots sum to 1, so one with more than this is the main one.
constexpr double main_weight = 0.5;

const Model& functional_of(const Model& model) {
  return model.on_own_orbitals ? *model.on_own_orbitals : model;
}

std::vector<const ModelTerm*> terms_beyond_fock_matrix(const Model& functional) {
  std::vector<const ModelTerm*> terms;
  for (const ModelTerm& term : functional.terms) {
    if (detail::acts_as(term, Treatment::after_scf) || detail::is_local_correlation(term))
      terms.push_back(&term);
  }
  return terms;
}

/// By Newton's steps. Nothing if they do not settle.
std::optional<Quasiparticle> root_from(double level, double fock,
                                       const std::vector<SelfEnergy>& parts) {
  for (int step = 0; step < 40; ++step) {
    double residual = level - fock;
    double slope = 1;
    for (const auto& [poles, strengths] : parts) {
      const Eigen::ArrayXd inverse = (level - poles.array()).inverse();
      residual -= (strengths.array() * inverse).sum();
      slope += (strengths.array() * inverse.square()).sum();
    }
    if (std::abs(residual) < 1e-9) return Quasiparticle{-level, 1 / slope};
    level -= residual / slope;
  }
  return std::nullopt;
}

/// Starts ever further from the Fock level, until a root has most of the weight.
std::optional<Quasiparticle> heaviest_root(double fock, const std::vector<SelfEnergy>& parts) {
  constexpr int starts = 41;
  const double spacing = 0.02 * std::max(1.0, std::sqrt(std::abs(fock)));
  std::optional<Quasiparticle> best;
  for (int k = 0; k < starts && !(best && best->weight > main_weight); ++k) {
    const int steps = k % 2 == 0 ? -k / 2 : (k + 1) / 2;
    const auto found = root_from(fock + steps * spacing, fock, parts);
    if (found && (!best || found->weight > best->weight)) best = found;
  }
  return best;
}

class LevelSearch {
 public:
  LevelSearch(const Model& functional, const System& system, const Wavefunction& wavefunction)
      : context_(context_of(functional, system, wavefunction)),
        terms_(terms_beyond_fock_matrix(functional)),
        orbitals_(wavefunction) {
    if (!std::ranges::all_of(terms_, &ModelTerm::reads_mean_field)) return;
    for (int s = 0; s < context_.channel_count(); ++s)
      semicanonicalise(orbitals_[s], context_.mean_field()[s]);
  }

  /// A few more are solved than wanted, for the self-energy can change their order.
  [[nodiscard]] std::vector<Quasiparticle> nearest_to_gap(int count, bool occupied) const {
    std::vector<Quasiparticle> found;
    for (int s = 0; s < context_.channel_count(); ++s) {
      const Index filled = orbitals_[s].occupied_count();
      for (Index k = 0;
           k < std::min<Index>(count + 3, occupied ? filled : orbitals_[s].virtual_count()); ++k) {
        if (const auto level = of_orbital(s, occupied ? filled - 1 - k : filled + k))
          found.push_back(*level);
      }
    }
    std::ranges::stable_sort(
        found, {}, [&](const Quasiparticle& one) { return occupied ? one.energy : -one.energy; });
    found.resize(std::min<std::size_t>(found.size(), count));
    return found;
  }

 private:
  [[nodiscard]] std::optional<Quasiparticle> of_orbital(int channel, Index p) const {
    const Vector orbital = orbitals_[channel].coefficients.col(p);
    std::vector<SelfEnergy> parts;
    for (const ModelTerm* term : terms_) {
      std::optional<SelfEnergy> part = term->self_energy(context_, channel, orbital);
      if (!part) return std::nullopt;
      part->strengths *= term->weight;
      parts.push_back(std::move(*part));
    }
    const auto root =
        heaviest_root(transform(context_.mean_field()[channel], orbital)(0, 0), parts);
    if (root) return Quasiparticle{root->energy, root->weight, p, channel};
    throw ConvergenceError(
        ConvergenceError::Cause::not_converged, 0,
        fmt::format(
            "the quasiparticle equation of orbital {} has no root near its level; ask for fewer",
            p + 1));
  }

  Context context_;
  std::vector<const ModelTerm*> terms_;
  Wavefunction orbitals_;
};

}  // namespace

void require_self_energy(const Model& model) {
  const auto refuse = [&](const std::string& reason) {
    throw InputError("{} has no quasiparticles: {}; run the ions instead", model.name, reason);
  };
  const Model& functional = functional_of(model);
  if (model.formula) refuse("the self-energy of an [energy] formula is not known");
  if (detail::uses(model, Treatment::optimized)) refuse("its orbitals are optimised");
  if (!detail::hybrid_form(functional)) refuse("its exchange has no Fock matrix");
  for (const ModelTerm* term : terms_beyond_fock_matrix(functional)) {
    if (!term->self_energy) refuse("'" + term->label + "' has no self_energy()");
  }
}

Quasiparticles quasiparticles(const Model& model, const System& system, const Solution& solution,
                              int count) {
  if (count < 1) throw InputError("the number of quasiparticles must be 1 or more");
  if (model.given_orbitals || has_fraction(solution.wavefunction))
    throw InputError("quasiparticles need the model's own orbitals, and whole electrons");
  require_self_energy(model);
  const Phase phase("quasiparticles");
  const LevelSearch search(functional_of(model), system, solution.wavefunction);
  Quasiparticles found{search.nearest_to_gap(count, true), search.nearest_to_gap(count, false)};
  for (const auto& [kind, levels] :
       {std::pair{"ionisation", &found.ionisations}, {"affinity", &found.affinities}}) {
    if (std::ssize(*levels) < count)
      found.warnings.push_back(
          fmt::format("only {} orbitals can give an {}", levels->size(), kind));
    for (int number = 0; const Quasiparticle& level : *levels) {
      ++number;
      if (level.weight > main_weight && level.weight <= 1 + 1e-6) continue;
      found.warnings.push_back(
          fmt::format("{} {} has the weight {:.2f}: its orbital is shared among several states, "
                      "and this is the strongest that was found",
                      kind, number, level.weight));
    }
  }
  return found;
}

}  // namespace oepdh
