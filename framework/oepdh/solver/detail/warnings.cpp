#include "oepdh/solver/detail/warnings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "oepdh/solver/detail/assembler.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/system/configuration.hpp"
#include "oepdh/system/elements.hpp"

namespace oepdh::detail {
namespace {

constexpr const char* balance_advice =
    "The local potential and the virtual levels are then unreliable. Use a larger, uncontracted "
    "orbital basis, such as --basis cc-pvtz --uncontract, and a potential basis no larger";

/// Fewer than two virtual orbitals for each occupied one. With one orbital the OEP is exact.
bool has_few_virtuals(const System& system) {
  const Index occupied = system.molecule().spin_counts()[0];
  return occupied > 1 && system.orthonormal_basis().cols() < 3 * occupied;
}

/// Σ_ia (V^HF − v_x)²_ia / |Δ_ia|, by which the local potential's energy lies above Hartree–Fock.
std::optional<double> exchange_misfit(const Model& model, const Context& context,
                                      const Solution& solution) {
  const Orbitals& orbitals = context.orbitals(0);
  const Matrix differences = orbitals.energy_differences();
  for (std::size_t t = 0; t < model.terms.size(); ++t) {
    const ModelTerm& term = model.terms[t];
    if (term.slot != Slot::exchange || !acts_as(term, Treatment::local)) continue;
    const Contribution own = term.evaluate(context, Need::derivative);
    if (!own.exchange_hole || own.exchange_hole->range != Range::full) continue;
    const Matrix left =
        own.by_potential[0] -
        potential_derivative(orbitals, solution.terms[t].potential[0].matrix / term.weight);
    return -inner(left.bottomLeftCorner(differences.rows(), differences.cols()).cwiseAbs2(),
                  differences);
  }
  return std::nullopt;
}

/// Nothing where the sum has no meaning: with range separation, or exchange inside another term.
std::optional<double> total_exchange_weight(const Model& model) {
  double total = 0;
  for (const ModelTerm& term : model.terms) {
    if (term.label.find("_xc_") != std::string::npos) return std::nullopt;
    if (term.slot != Slot::exchange) continue;
    if (term.interaction.range != Range::full) return std::nullopt;
    total += term.weight;
  }
  return total;
}

bool has_core(const Molecule& molecule) {
  return molecule.spin_counts()[0] > 1 &&
         std::any_of(molecule.atoms.begin(), molecule.atoms.end(),
                     [](const Atom& atom) { return atom.nuclear_charge() > 2; });
}

/// The lowest multiplicity is a poor default for an atom.
std::optional<std::string> unasked_excited_atom(const Molecule& molecule) {
  const std::optional<int> atom = lone_atom(molecule);
  if (!atom || molecule.multiplicity != 0) return std::nullopt;
  const int z = molecule.atoms[*atom].atomic_number;
  const auto ground = ground_configuration(z, molecule.charge);
  const auto [alpha, beta] = molecule.spin_counts();
  if (!ground || ground->multiplicity() == alpha - beta + 1) return std::nullopt;
  return fmt::format(
      "the ground state of {0}{1} has multiplicity {2}, but this run has the default, {3}; give "
      "--multiplicity {2}, or --multiplicity {3} if that is meant",
      element_symbol(z),
      molecule.charge == 0 ? "" : fmt::format(" with charge {}", molecule.charge),
      ground->multiplicity(), alpha - beta + 1);
}

}  // namespace

std::vector<std::string> warnings_about_input(const Model& model, const System& system) {
  std::vector<std::string> warnings;
  if (const auto warning = unasked_excited_atom(system.molecule())) warnings.push_back(*warning);
  if (const auto total = total_exchange_weight(model); total && std::abs(*total - 1) > 1e-6) {
    warnings.push_back(
        fmt::format("the exchange weights add up to {:g}, not to 1: is that meant?", *total));
  }
  if (system.settings().accuracy != Accuracy::tight &&
      std::any_of(model.terms.begin(), model.terms.end(), [](const ModelTerm& term) {
        return term.weight != 0 && term.semilocal && term.semilocal->family == Family::meta_gga;
      })) {
    warnings.emplace_back(
        "meta-GGAs converge slowly with the grid, and SCAN can be off by 1e-3 Eh on this one; "
        "check with --accuracy tight");
  }
  if (const Index lost = system.basis().size() - system.orthonormal_basis().cols(); lost > 0) {
    warnings.push_back(
        fmt::format("the basis is linearly dependent: {} of its {} combinations were removed", lost,
                    system.basis().size()));
  }
  if (uses(model, Treatment::local) && has_few_virtuals(system)) {
    warnings.push_back(fmt::format(
        "unbalanced basis: '{}' has too few virtual orbitals to determine a potential. {}",
        system.basis().name, balance_advice));
  }
  return warnings;
}

std::vector<std::string> warnings_about_state(const Solution& solution,
                                              const SolveOptions& options) {
  const Stability& stability = solution.stability;
  std::vector<std::string> warnings;
  if (stability.status == Stability::Status::unstable) {
    warnings.push_back(fmt::format(
        "the solution is unstable: it is a saddle point (curvature {:.1e} Eh), and a lower "
        "determinant exists; {}",
        stability.curvature.value_or(0),
        options.stability == StabilityMode::check ? "--stability follow goes there"
                                                  : "following it led to no stable solution, so "
                                                    "compare with the recipe's standard form"));
  }
  if (stability.spin_unstable) {
    warnings.push_back(fmt::format(
        "the restricted solution is unstable towards an unrestricted one (curvature {:.1e} Eh); "
        "--break-symmetry follows that, at the price of spin contamination",
        stability.spin_curvature.value_or(0)));
  }
  if (stability.status == Stability::Status::unchecked && options.stability != StabilityMode::off &&
      !options.follow_occupations) {
    warnings.emplace_back(
        "the stability of the solution is not known: the functional has no mean field with "
        "nonlocal exchange, or that did not converge; --stability off skips the analysis");
  }
  return warnings;
}

std::vector<std::string> warnings_about_solution(const Model& model, const Context& context,
                                                 const Solution& solution) {
  std::vector<std::string> warnings;
  const System& system = context.system();
  for (const TermShare& term : solution.terms) {
    warnings.insert(warnings.end(), term.warnings.begin(), term.warnings.end());
  }
  if (std::ranges::any_of(solution.oep, [](const OepDiagnostics& oep) { return oep.step > 0; })) {
    warnings.emplace_back(
        "a step in the potential keeps one fragment's empty levels above another's HOMO. Its "
        "height is a convention, and so are the LUMO, the gap and that fragment's levels; the "
        "energy, the IP and the EA do not depend on it");
  }
  const std::optional<double> misfit = exchange_misfit(model, context, solution);
  // A sound exchange potential misses by about 5e-4 Eh an orbital.
  if (misfit && *misfit > 3e-3 * static_cast<double>(context.orbitals(0).occupied_count())) {
    warnings.push_back(fmt::format(
        "the potential basis is too poor: the exchange potential misses nonlocal exchange by "
        "{:.0e} Eh a spin, and the energy and levels suffer. Use the `slater` reference with the "
        "HOMO condition `shift`, or more potential functions",
        *misfit));
  }
  if (misfit && *misfit < 2e-6 && !has_few_virtuals(system) && has_core(system.molecule())) {
    warnings.push_back(fmt::format(
        "unbalanced basis: the potential basis can imitate nonlocal exchange in '{}', so the "
        "exchange energy collapses onto Hartree-Fock. {}",
        system.basis().name, balance_advice));
  }
  if (std::any_of(solution.oep.begin(), solution.oep.end(),
                  [](const OepDiagnostics& oep) { return std::abs(oep.homo_mismatch) > 1e-4; })) {
    warnings.emplace_back(
        "the HOMO condition is not met, so the orbital energies, the IP and the EA share an "
        "arbitrary constant; the homo_condition `shift` removes it");
  }
  // A sound correlation potential needs a constant of up to about 0.2 Eh.
  if (std::any_of(solution.oep.begin(), solution.oep.end(), [](const OepDiagnostics& oep) {
        return std::abs(oep.correlation_constant) > 0.3;
      })) {
    warnings.push_back(
        fmt::format("unbalanced basis: '{}' hardly determines the correlation potential, whose "
                    "HOMO constant is above 0.3 Eh. {}",
                    system.basis().name, balance_advice));
  }
  if (context.wavefunction().back().occupied_count() == 0 &&
      std::any_of(model.terms.begin(), model.terms.end(), [](const ModelTerm& term) {
        return term.weight != 0 && term.semilocal && term.slot == Slot::correlation;
      })) {
    warnings.emplace_back(
        "one spin is empty, and a semilocal correlation potential can diverge for it: do not rely "
        "on that spin's levels, the LUMO or the EA");
  }
  if (solution.frontier.homo.value_or(0) > 0) {
    warnings.emplace_back("the HOMO lies above 0: only the finite basis binds its electrons");
  }
  if (smallest_gap(context.wavefunction()) < -degeneracy_tolerance) {
    warnings.emplace_back(
        "an empty orbital lies below an occupied one: this may be an excited state");
  }
  return warnings;
}

}  // namespace oepdh::detail
