#include <fmt/format.h>

#include <cmath>

#include "oepdh/analysis/detail/few_electrons.hpp"
#include "oepdh/job/detail/diagnose/checks.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/units.hpp"

namespace oepdh::detail {
namespace {

Molecule hydrogen_pair(double angstrom, int charge) {
  return {{{1}, {1, {0, 0, angstrom / angstrom_per_bohr}}}, charge};
}

Finding judge_dissociation(int charge, const DiagnosedRecipe& recipe, PictureRecord& picture) {
  constexpr double tolerance = 3;
  const double apart = (2 - charge) * recipe.energy({{{1}}});
  std::string failure;
  const Vector energies = picture.x.unaryExpr([&](double distance) -> double {
    try {
      return kcal_mol_per_hartree * (recipe.energy(hydrogen_pair(distance, charge)) - apart);
    } catch (const ConvergenceError& error) {
      if (failure.empty()) failure = fmt::format("first at {:g} A: {}", distance, error.what());
      return NAN;
    }
  });
  const double error = energies.tail(1)[0] - picture.curves.front().y.tail(1)[0];
  picture.curves.push_back({recipe.label, energies, false});
  if (!failure.empty()) return {Verdict::no_solution, {}, failure, {}};
  return finding(std::abs(error) < tolerance, error,
                 fmt::format("off by {:+.1f} kcal/mol at {:g} A", error, picture.x.tail(1)[0]));
}

}  // namespace

Check dissociation_check(int charge, const SystemMaker& maker) {
  Vector distances(12);
  distances << 0.5, 0.6, 0.74, 0.9, 1.06, 1.3, 1.6, 2, 2.5, 3, 4, 6;
  const auto exact_energy = [&](const Molecule& molecule) {
    return kcal_mol_per_hartree * few_electron_energy(*maker.make(molecule, true));
  };
  const double apart = (2 - charge) * exact_energy({{{1}}});
  const Vector exact = distances.unaryExpr(
      [&](double distance) { return exact_energy(hydrogen_pair(distance, charge)) - apart; });
  return {
      {charge == 0 ? "h2" : "h2_cation",
       charge == 0 ? "H2 pulled apart" : "H2+ pulled apart",
       charge == 0 ? "With paired spins, each atom ends with half an electron of either spin. An "
                     "error of over 3 kcal/mol at the end is one of static correlation."
                   : "Each atom ends with half an electron. An error of over 3 kcal/mol at the "
                     "end is one of delocalisation.",
       "kcal/mol",
       {{"distance (A)",
         "energy less the atoms' (kcal/mol)",
         distances,
         false,
         {},
         {{"exact in this basis", exact, true}}}},
       {}},
      [charge](const DiagnosedRecipe& recipe, std::vector<PictureRecord>& pictures) {
        return judge_dissociation(charge, recipe, pictures[0]);
      }};
}

}  // namespace oepdh::detail
