#include "oepdh/solver/detail/warnings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "oepdh/solver/detail/frontier.hpp"
#include "oepdh/solver/detail/solvent/cavity.hpp"
#include "oepdh/solver/states/stability.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/system/configuration.hpp"
#include "oepdh/system/elements.hpp"

namespace oepdh::detail {
namespace {

/// A sound correlation potential needs a HOMO constant of up to about 0.2 Eh.
constexpr double largest_usual_constant = 0.3;
/// Eigenvalues of the response under this leave their direction of the potential nearly free.
constexpr double weak_response = 1e-4;
/// Such directions make up less than 0.01 Eh of the gap in balanced bases.
constexpr double largest_sound_gap_doubt = 0.02;
/// By how much an exchange potential may lie above Hartree–Fock for each orbital; a sound one
/// misses by about 5e-4 Eh.
constexpr double largest_exchange_misfit = 3e-3;
/// One that misses by less than this in all has imitated nonlocal exchange.
constexpr double least_exchange_misfit = 2e-6;
constexpr double least_judged_hole = 0.1;
constexpr double largest_homo_mismatch = 1e-4;
constexpr double weight_rounding = 1e-6;

std::string balance_advice(const System& system) {
  return "The local potential and the virtual levels are then unreliable. " + basis_advice(system);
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
    // The bounds are those of a whole hole, and say nothing where there is hardly any.
    const double share = exchange_hole_share(term, context, 0);
    if (std::abs(share) < least_judged_hole) continue;
    const Matrix left =
        own.by_potential[0] -
        potential_derivative(orbitals, solution.terms[t].potential[0].matrix / term.weight);
    return -inner(left.bottomLeftCorner(differences.rows(), differences.cols()).cwiseAbs2(),
                  differences) /
           (share * share);
  }
  return std::nullopt;
}

/// How much of LUMO − HOMO comes from the directions of the correlation potential that the response
/// hardly determines.
double gap_from_weak_directions(const Model& model, const Assembler& assembler, int channel) {
  const Orbitals& orbitals = assembler.context().orbitals(channel);
  const Vector& coefficients = assembler.sum().correlation_coefficients.at(channel);
  if (coefficients.isZero(0) || orbitals.virtual_count() == 0) return 0;
  const PotentialBasis& basis = model.oep->expander(assembler.context().system());
  const Spectrum response = diagonalise(make_response(basis, orbitals).matrix);
  const Vector weakness = weak_response / (weak_response + response.values.array().abs());
  const Vector on_gap = basis.project(orbitals.level_density(orbitals.lumo()) -
                                      orbitals.level_density(orbitals.homo()));
  return inner(product_tn(response.vectors, on_gap),
               product_tn(response.vectors, coefficients).cwiseProduct(weakness));
}

/// A large HOMO constant alone is harmless where it only undoes a nearly constant combination of
/// potential functions, as in HCN.
bool correlation_is_undetermined(const Model& model, const Assembler& assembler) {
  for (int s = 0; s < std::ssize(assembler.sum().oep); ++s) {
    if (std::abs(assembler.sum().oep[s].correlation_constant) > largest_usual_constant &&
        std::abs(gap_from_weak_directions(model, assembler, s)) > largest_sound_gap_doubt) {
      return true;
    }
  }
  return false;
}

/// Nothing where the sum has no meaning: with range separation, exchange inside another term, or an
/// [energy] formula.
std::optional<double> total_exchange_weight(const Model& model) {
  if (model.formula) return std::nullopt;
  double total = 0;
  for (const ModelTerm& term : model.terms) {
    if (term.local_hybrid || (term.semilocal && term.semilocal->is_mixture)) return std::nullopt;
    if (term.slot != Slot::exchange) continue;
    if (term.interaction.range != Range::full) return std::nullopt;
    total += term.weight;
  }
  return total;
}

bool has_core(const Molecule& molecule) {
  return molecule.spin_counts()[0] > 1 &&
         std::any_of(molecule.atoms.begin(), molecule.atoms.end(), [](const Atom& atom) {
           return atom.nuclear_charge() > 2 && atom.core_electrons == 0;
         });
}

/// The lowest multiplicity is a poor default for an atom.
std::optional<std::string> unasked_excited_atom(const Molecule& molecule) {
  const std::optional<int> atom = lone_atom(molecule);
  if (!atom || molecule.multiplicity != 0) return std::nullopt;
  const int z = molecule.atoms[*atom].atomic_number;
  auto ground = ground_configuration(z, molecule.charge);
  if (ground) ground = without_core(*ground, molecule.atoms[*atom].core_electrons);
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

bool has_few_virtuals(const System& system) {
  const Index occupied = system.molecule().spin_counts()[0];
  return occupied > 1 && system.orthonormal_basis().cols() < 3 * occupied;
}

std::string basis_advice(const System& system) {
  const std::vector<Shell>& shells = system.basis().shells;
  const bool triple_zeta = std::ranges::any_of(shells, [&](const Shell& shell) {
    return shell.l > (system.molecule().atoms[shell.atom].atomic_number > 2 ? 2 : 1);
  });
  const bool contracted =
      std::ranges::any_of(shells, [](const Shell& shell) { return shell.exponents.size() > 1; });
  return fmt::format(
      "Use a larger, uncontracted orbital basis, such as --basis {} --uncontract, and a potential "
      "basis no larger",
      triple_zeta && !contracted ? "aug-cc-pvqz" : "cc-pvtz");
}

std::vector<std::string> warnings_about_input(const Model& model, const System& system) {
  std::vector<std::string> warnings;
  if (const auto warning = unasked_excited_atom(system.molecule())) warnings.push_back(*warning);
  for (const ModelTerm& term : model.terms) {
    if (term.weight == 0 || !term.semilocal || term.semilocal->warning.empty()) continue;
    if (std::ranges::count(warnings, term.semilocal->warning) == 0)
      warnings.push_back(term.semilocal->warning);
  }
  if (const auto total = total_exchange_weight(model);
      total && model.orbitals_name.empty() && std::abs(*total - 1) > weight_rounding) {
    warnings.push_back(
        fmt::format("the exchange weights add up to {:g}, not to 1: is that meant?", *total));
  }
  if (system.settings().accuracy != Accuracy::tight && has_meta_gga(model)) {
    warnings.emplace_back(
        "meta-GGAs converge slowly with the grid, and on this one the energy can be off by 1e-4 Eh "
        "or more; check with --accuracy tight");
  }
  for (const Atom& atom : system.molecule().atoms) {
    if (!system.settings().solvent || atom.ghost || van_der_waals_radius(atom.atomic_number))
      continue;
    const std::string warning = fmt::format(
        "{} has no van der Waals radius, so the solvent takes {} angstrom; that matters unless "
        "ligands cover it",
        element_symbol(atom.atomic_number), numerics.cavity.unknown_radius);
    if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
  }
  if (const Index lost = system.basis().size() - system.orthonormal_basis().cols();
      lost > 0 && !system.basis().is_generated()) {
    warnings.push_back(
        fmt::format("the basis is linearly dependent: {} of its {} combinations were removed", lost,
                    system.basis().size()));
  }
  if (uses(model, Treatment::local) && has_few_virtuals(system)) {
    warnings.push_back(fmt::format(
        "unbalanced basis: '{}' has too few virtual orbitals to determine a potential. {}",
        system.basis().name, balance_advice(system)));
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
  if (options.break_symmetry && !stability.broken_symmetry &&
      curves_down(stability.spin_curvature)) {
    warnings.push_back(fmt::format(
        "the solution is the restricted one: the spins can part in the functional's mean field "
        "(curvature {:.1e} Eh), but with all its terms they do not stay apart",
        stability.spin_curvature.value_or(0)));
  } else if (stability.spin_unstable) {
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

std::vector<std::string> warnings_about_solution(const Model& model, const Assembler& assembler,
                                                 const Solution& solution) {
  std::vector<std::string> warnings;
  const Context& context = assembler.context();
  const System& system = context.system();
  for (const TermShare& term : solution.terms) {
    warnings.insert(warnings.end(), term.warnings.begin(), term.warnings.end());
  }
  if (std::ranges::any_of(solution.oep, [](const OepDiagnostics& oep) { return oep.step > 0; })) {
    warnings.emplace_back(
        "a step in the potential between distant fragments keeps one's empty levels above "
        "another's HOMO. Its height is a convention, and so are the LUMO, the HOMO-LUMO gap and "
        "that fragment's levels; the energy, the IP and the EA do not depend on it. For a gap, "
        "take the IP less the EA, or run each fragment by itself");
  }
  if (lacks_electron_affinity(model, assembler)) {
    warnings.emplace_back(
        "there is no EA, for the gap has all but closed, and an added electron's correlation "
        "diverges; take the difference of two energies");
  }
  const std::optional<double> misfit = exchange_misfit(model, context, solution);
  if (misfit && *misfit > largest_exchange_misfit *
                              static_cast<double>(context.orbitals(0).occupied_count())) {
    warnings.push_back(fmt::format(
        "the potential basis is too poor: the exchange potential misses nonlocal exchange by "
        "{:.0e} Eh a spin, and the energy and levels suffer. Use the `slater` reference with the "
        "HOMO condition `shift`, or more potential functions",
        *misfit));
  }
  if (misfit && *misfit < least_exchange_misfit && !has_few_virtuals(system) &&
      has_core(system.molecule())) {
    warnings.push_back(fmt::format(
        "unbalanced basis: the potential basis can imitate nonlocal exchange in '{}', so the "
        "exchange energy collapses onto Hartree-Fock. {}",
        system.basis().name, balance_advice(system)));
  }
  if (std::any_of(solution.oep.begin(), solution.oep.end(), [](const OepDiagnostics& oep) {
        return std::abs(oep.homo_mismatch) > largest_homo_mismatch;
      })) {
    warnings.emplace_back(
        "the HOMO condition is not met, so the orbital energies, the IP and the EA share an "
        "arbitrary constant; the homo_condition `shift` removes it");
  }
  if (correlation_is_undetermined(model, assembler)) {
    warnings.push_back(fmt::format(
        "unbalanced basis: '{}' hardly determines the correlation potential, and that moves the "
        "LUMO by more than {} Eh. {}",
        system.basis().name, largest_sound_gap_doubt, balance_advice(system)));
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
        has_fraction(context.wavefunction())
            ? "the partly filled orbital has passed a full or an empty one. That is usual in a "
              "degenerate level; otherwise the fraction may lie lower in another orbital"
        : uses(model, Treatment::local)
            ? "an empty level lies below an occupied one: no local potential has this state as "
              "its ground state. The energy does not depend on that gap, but do not rely on the "
              "LUMO or the EA"
            : "an empty orbital lies below an occupied one: this may be an excited state");
  }
  return warnings;
}

}  // namespace oepdh::detail
