#include <fmt/format.h>

#include <cmath>
#include <map>

#include "oepdh/analysis/detail/coupled_energies.hpp"
#include "oepdh/job/detail/diagnose/checks.hpp"
#include "oepdh/job/detail/electron_numbers.hpp"
#include "oepdh/job/detail/scan/straight_line.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/units.hpp"

namespace oepdh::detail {
namespace {

using Pictures = std::vector<PictureRecord>;

double largest_of(const Vector& values) {
  Index at = 0;
  values.cwiseAbs().maxCoeff(&at);
  return values[at];
}

PictureRecord one_electron_bars(std::string y_label) {
  return {"", std::move(y_label), {}, false, {"H", "He+", "H2+"}, {}};
}

/// In mEh, for the systems of one_electron_bars().
Vector of_one_electron(const DiagnosedRecipe& recipe, double (*part)(const Energy&)) {
  const Molecule systems[] = {{{{1}}}, {{{2}}, 1}, {{{1}, {1, {0, 0, 2}}}, 1}};
  Vector values(std::size(systems));
  for (Index k = 0; k < values.size(); ++k)
    values[k] = 1e3 * part(recipe.solved(systems[k]).solution.energy);
  return values;
}

Finding judge_self_interaction(const DiagnosedRecipe& recipe, Pictures& pictures) {
  const Vector errors = of_one_electron(recipe, [](const Energy& energy) {
    return energy.hartree + energy.exchange + energy.correlation;
  });
  pictures[0].curves.push_back({recipe.label, errors, false});
  const double worst = largest_of(errors);
  const bool passes = std::abs(worst) < 0.01;
  return finding(
      passes, worst,
      passes ? "one electron does not interact with itself"
             : fmt::format("one electron interacts with itself by up to {:+.2f} mEh", worst));
}

Finding judge_one_electron_correlation(const DiagnosedRecipe& recipe, Pictures& pictures) {
  require_separate_slots(recipe.model);
  const Vector errors =
      of_one_electron(recipe, [](const Energy& energy) { return energy.correlation; });
  pictures[0].curves.push_back({recipe.label, errors, false});
  const double worst = largest_of(errors);
  const bool passes = std::abs(worst) < 0.01;
  return finding(passes, worst,
                 passes ? "its correlation vanishes for one electron"
                        : fmt::format("one electron has up to {:+.2f} mEh of correlation", worst));
}

Finding judge_size_consistency(const DiagnosedRecipe& recipe, Pictures& pictures) {
  constexpr double far = 100;
  const Atom helium{2};
  Vector errors(2);
  for (Index k = 0; const Atom& other : {Atom{2, {0, 0, far}}, Atom{10, {0, 0, far}}}) {
    // A lone atom has another grid, so each keeps the other's ghost.
    const auto ghost = [](const Atom& atom) {
      return Atom{atom.atomic_number, atom.position, true};
    };
    errors[k++] =
        1e3 * (recipe.energy({{helium, other}}) - recipe.energy({{helium, ghost(other)}}) -
               recipe.energy({{ghost(helium), other}}));
  }
  pictures[0].curves.push_back({recipe.label, errors, false});
  const double worst = largest_of(errors);
  const bool passes = std::abs(worst) < 0.01;
  return finding(passes, worst,
                 passes ? "the energies of distant atoms add up"
                        : fmt::format("distant atoms differ from their sum by {:+.3f} mEh", worst));
}

Finding judge_scaling(const DiagnosedRecipe& recipe, Pictures& pictures) {
  require_separate_slots(recipe.model);
  const Vector& factors = pictures[0].x;
  const auto [system, solution] = recipe.solved({{{2}}});
  // E[n_γ] = γ² E^α at α = 1/γ.
  Vector exchange = Vector::Zero(factors.size());
  Vector correlation = exchange;
  for (const CoupledPart& part :
       coupled_energies(recipe.model, *system, solution, factors.cwiseInverse()).parts)
    (part.slot == Slot::exchange ? exchange : correlation) += part.means;
  correlation.array() *= factors.array();
  pictures[0].curves.push_back({recipe.label, correlation, false});
  if (const double drift = exchange.maxCoeff() - exchange.minCoeff(); drift > 1e-4)
    return finding(false, drift, fmt::format("E_x / gamma changes by {:.1e} Eh", drift));
  // The last two factors differ by 10^¼.
  const double per_decade = 4 * (correlation.tail(1)[0] - correlation.tail(2)[0]);
  const bool passes = std::abs(per_decade) < 0.005;
  return finding(passes, per_decade,
                 passes ? fmt::format("exchange scales as gamma, and E_c tends to {:.4f} Eh",
                                      correlation.tail(1)[0])
                        : fmt::format("E_c has no high-density limit: it moves by {:+.3f} Eh for "
                                      "each factor of 10",
                                      per_decade));
}

Finding judge_linearity(const DiagnosedRecipe& recipe, Pictures& pictures) {
  const Molecule carbon{{{6}}};
  const Vector& charges = pictures[0].x;
  std::map<Electrons, double> energies;
  std::optional<JobError> failure;
  for (const double charge : charges) {
    const Electrons electrons = electrons_at_charge(carbon, charge, 0);
    try {
      energies[electrons] = recipe.energy(carbon, electrons);
    } catch (const ConvergenceError&) {
      if (!failure)
        failure =
            JobError{{}, fmt::format("at the charge {:g}: {}", charge, current_failure().message)};
    }
  }
  const auto energy_at = [&](Electrons electrons) {
    return energies.contains(electrons) ? std::optional(energies.at(electrons)) : std::nullopt;
  };
  const Vector deviations = charges.unaryExpr([&](double charge) {
    const Electrons electrons = electrons_at_charge(carbon, charge, 0);
    return ev_per_hartree * (energy_at(electrons).value_or(NAN) -
                             energy_on_flat_plane(electrons, energy_at).value_or(NAN));
  });
  pictures[0].curves.push_back({recipe.label, deviations, false});
  if (failure) return {Verdict::no_solution, {}, failure->message, {}};
  const double worst = largest_of(deviations);
  const bool passes = std::abs(worst) < 0.05;
  return finding(passes, worst,
                 fmt::format("{}: {:+.2f} eV off the line at most",
                             passes      ? "straight"
                             : worst < 0 ? "convex, so it spreads charge too far"
                                         : "concave, so it localises charge too much",
                             worst));
}

}  // namespace

Check self_interaction_check() {
  return {{"self_interaction",
           "One-electron self-interaction",
           "For one electron, exchange and correlation should cancel the Hartree energy, here "
           "within 0.01 mEh.",
           "mEh",
           {one_electron_bars("E_H + E_xc (mEh)")},
           {}},
          judge_self_interaction};
}

Check one_electron_correlation_check() {
  return {{"one_electron_correlation",
           "Correlation of one electron",
           "One electron has no correlation energy, here within 0.01 mEh.",
           "mEh",
           {one_electron_bars("E_c (mEh)")},
           {}},
          judge_one_electron_correlation};
}

Check size_consistency_check() {
  return {{"size_consistency",
           "Size consistency",
           "Two atoms 100 bohr apart should have the sum of their energies, here within 0.01 mEh.",
           "mEh",
           {{"", "together less apart (mEh)", {}, false, {"He and He", "He and Ne"}, {}}},
           {}},
          judge_size_consistency};
}

Check scaling_check() {
  const Vector factors = Eigen::pow(10, Eigen::ArrayXd::LinSpaced(15, -0.5, 3));
  return {{"uniform_scaling",
           "Uniform scaling",
           "As helium's density is squeezed by a factor gamma, exchange should grow as gamma and "
           "correlation should reach a limit. Range-separated exchange is scaled with its range.",
           "Eh",
           {{"gamma", "E_c of the scaled density (Eh)", factors, true, {}, {}}},
           {}},
          judge_scaling};
}

Check linearity_check() {
  const Vector charges = Vector::LinSpaced(17, -1, 1);
  return {{"linearity",
           "From C+ to C-",
           "The exact energy is a straight line between whole numbers of electrons; here it should "
           "be within 0.05 eV. A convex curve underestimates barriers and gaps.",
           "eV",
           {{"charge",
             "energy less the straight line (eV)",
             charges,
             false,
             {},
             {{"exact", Vector::Zero(charges.size()), true}}}},
           {}},
          judge_linearity};
}

}  // namespace oepdh::detail
