#include "oepdh/solver/solve.hpp"

#include <algorithm>
#include <cmath>

#include "oepdh/pipeline/detail/checked_terms.hpp"
#include "oepdh/solver/detail/added_terms.hpp"
#include "oepdh/solver/detail/channels.hpp"
#include "oepdh/solver/detail/frontier.hpp"
#include "oepdh/solver/detail/linearisation.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/solver/detail/solvent/surface_integrals.hpp"
#include "oepdh/solver/detail/warnings.hpp"
#include "oepdh/solver/detail/workload.hpp"
#include "oepdh/solver/states/formula_state.hpp"
#include "oepdh/solver/states/fractions.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/system/detail/mirrors.hpp"

namespace oepdh {
namespace {

constexpr double loosest_tolerance = 1e-2;
constexpr double orthonormality_tolerance = 1e-6;
constexpr double most_electrons = 1e5;

void check_start(const Orbitals& orbitals, const System& system) {
  const Index size = system.orthonormal_basis().cols();
  if (orbitals.coefficients.rows() != system.basis().size() || orbitals.size() != size ||
      orbitals.energies.size() != size || orbitals.occupations.size() != size ||
      !transform(system.overlap(), orbitals.coefficients).isIdentity(orthonormality_tolerance)) {
    throw InputError(
        "the starting orbitals are not a full orthonormal set of this molecule and basis");
  }
}

std::optional<Wavefunction> given_start(const Model& model, const System& system,
                                        const SolveOptions& options) {
  const int channels = detail::channel_count(system, options);
  if (!options.start || options.start->empty()) {
    if (options.follow_occupations) throw InputError("follow_occupations needs starting orbitals");
    return std::nullopt;
  }
  Wavefunction start = *options.start;
  start.resize(channels, options.start->front());
  for (int s = 0; s < channels; ++s) {
    Orbitals& orbitals = start[s];
    check_start(orbitals, system);
    if (!options.follow_occupations) {
      orbitals.occupations = detail::aufbau(system.molecule())(s, orbitals.coefficients);
    } else if (detail::goes_beyond_mean_field(model) && orbitals.has_fraction() &&
               !options.electrons) {
      throw InputError(
          "a local potential needs whole occupations, unless SolveOptions::electrons gives the "
          "fraction, and so do optimised orbitals; or use the recipe's standard form");
    }
  }
  return start;
}

Solution summarise(const Model& model, const detail::Assembler& assembler, double dispersion) {
  const Context& context = assembler.context();
  Solution solution;
  solution.wavefunction = context.wavefunction();
  solution.terms = assembler.sum().shares;
  solution.oep = assembler.sum().oep;
  solution.accelerations = assembler.accelerations();
  const System& system = context.system();
  if (detail::SurfaceIntegrals::are_rounded(system) &&
      std::ranges::count(solution.accelerations, "single_precision") == 0)
    solution.accelerations.emplace_back("single_precision");
  if (system.settings().accelerations.mirror_planes && detail::mirror_planes(system.basis()) != 0)
    solution.accelerations.emplace_back("mirror_planes");
  Energy& energy = solution.energy = assembler.sum().energy;
  for (std::size_t t = 0; t < model.terms.size(); ++t) {
    const ModelTerm& term = model.terms[t];
    if (term.argument >= 0) {
      detail::set_named_share(model, term, solution.terms[t]);
    } else if (detail::acts_as(term, Treatment::after_scf)) {
      const Contribution added =
          detail::checked_evaluate(term, detail::context_for(term, model, context), Need::energy);
      solution.terms[t] = detail::share_of(term, added);
    }
    if (term.only_for_orbitals) continue;
    (term.slot == Slot::exchange ? energy.exchange : energy.correlation) +=
        solution.terms[t].energy;
  }
  if (model.linearisation) detail::add_formula_correction(model, energy);
  energy.dispersion = dispersion;
  energy.total = energy.nuclear + energy.one_electron + energy.hartree + energy.exchange +
                 energy.correlation + dispersion + energy.solvation.value_or(0);
  const auto took_laplace = [](const TermShare& own) { return own.details.contains("laplace"); };
  if (std::ranges::any_of(solution.terms, took_laplace))
    solution.accelerations.emplace_back("laplace");
  detail::add_frontiers(model, assembler, solution);
  solution.dipole = system.dipole(total_density(solution.wavefunction));
  solution.spin_squared = spin_squared(solution.wavefunction, system.overlap());
  return solution;
}

Solution solve_from(const std::optional<Wavefunction>& start, const Model& model,
                    const System& system, const SolveOptions& options, double dispersion) {
  const std::vector<std::string> early = detail::warnings_about_input(model, system);
  try {
    Model linear = model.formula ? detail::linear_form(model) : model;
    const detail::State state = model.formula
                                    ? detail::find_formula_state(linear, system, options, start)
                                    : detail::find_state(linear, system, options, start);
    detail::Assembler& assembler = *state.converged.assembler;
    assembler.allow_single_precision();
    Solution solution = summarise(linear, assembler, dispersion);
    solution.iterations = state.iterations;
    solution.stability = state.stability;
    for (const auto& warnings :
         {early, state.converged.warnings, detail::warnings_about_state(solution, options),
          detail::warnings_about_solution(linear, assembler, solution),
          detail::warnings_about_fractions(linear, assembler.context())}) {
      solution.warnings.insert(solution.warnings.end(), warnings.begin(), warnings.end());
    }
    return solution;
  } catch (const ConvergenceError& error) {
    std::string message = error.what();
    for (const std::string& warning : early) message += "\nwarning: " + warning;
    throw ConvergenceError(error.cause(), error.iterations(), message);
  }
}

Solution solve_with_electrons(const Model& model, const System& system, SolveOptions options) {
  const Electrons electrons = options.electrons.value();
  const auto is_whole = [](double count) { return count == std::round(count); };
  if (detail::uses(model, Treatment::optimized) && !std::ranges::all_of(electrons, is_whole)) {
    throw InputError(
        "optimised orbitals take no fraction of an electron; use the recipe's standard or -sc "
        "form");
  }
  if (options.start) {
    for (const Orbitals& orbitals : *options.start) check_start(orbitals, system);
  }
  options.start = detail::start_with_electrons(model, system, options);
  options.follow_occupations = true;
  return solve_from(options.start, detail::with_finite_fractions(model), system, options,
                    detail::dispersion_with(electrons, model, system.molecule()));
}

Solution evaluate_given_orbitals(const Model& model, const System& system, SolveOptions options) {
  if (options.start || options.electrons) {
    throw InputError("{} takes its orbitals as they are given, so it cannot be solved for others",
                     model.name);
  }
  options.stability = StabilityMode::off;
  GivenOrbitals given = model.given_orbitals(system);
  for (const Orbitals& orbitals : given.wavefunction) check_start(orbitals, system);
  const double dispersion = detail::dispersion_energy(model, system.molecule());
  Solution solution = solve_from(given.wavefunction, model, system, options, dispersion);
  std::ranges::move(given.warnings, std::back_inserter(solution.warnings));
  if (given.has_levels) return solution;
  for (Orbitals& orbitals : given.wavefunction) orbitals.energies *= 2;
  const Solution other = solve_from(given.wavefunction, model, system, options, dispersion);
  if (std::abs(other.energy.total - solution.energy.total) < 1e-8) return solution;
  throw InputError(
      "{} needs the energies of all orbitals, the empty ones too, and the given orbitals lack "
      "some; write them all, or give its terms denominators = \"hybrid\"",
      model.name);
}

}  // namespace

void validate(const SolveOptions& options) {
  const auto require = [](bool holds, const char* message) {
    if (!holds) throw InputError(message);
  };
  require(!options.break_symmetry || options.stability == StabilityMode::follow,
          "--break-symmetry follows an instability, so it needs --stability follow");
  for (const auto& tolerance : {options.density_tolerance, options.residual_tolerance}) {
    require(!tolerance || (*tolerance > 0 && *tolerance <= loosest_tolerance),
            "a density or residual tolerance must be above 0, and at most 0.01");
  }
  require(options.damping >= 0 && options.damping < 1, "--damping must be from 0 to under 1");
  require(options.level_shift >= 0 && std::isfinite(options.level_shift),
          "--level-shift must be 0 or a positive number of hartree");
  if (!options.electrons) return;
  const auto [alpha, beta] = *options.electrons;
  require(alpha >= 0 && beta >= 0 && alpha + beta < most_electrons,
          "--electrons takes two numbers of electrons, each of 0 or more");
}

Solution solve(const Model& model, const System& system, const SolveOptions& options) {
  validate(model);
  validate(options);
  detail::require_memory(system,
                         detail::workload_of(model, system, detail::channel_count(system, options),
                                             options.stability != StabilityMode::off));
  if (model.given_orbitals) return evaluate_given_orbitals(model, system, options);
  if (detail::follows_electrons(options)) return solve_with_electrons(model, system, options);
  const auto [alpha, beta] = system.molecule().spin_counts();
  if (options.electrons && *options.electrons != Electrons{1.0 * alpha, 1.0 * beta})
    throw InputError("give the molecule the charge and the multiplicity of these whole electrons");
  return solve_from(given_start(model, system, options), model, system, options,
                    detail::dispersion_energy(model, system.molecule()));
}

}  // namespace oepdh
