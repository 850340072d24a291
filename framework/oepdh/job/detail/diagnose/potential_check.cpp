#include <fmt/format.h>

#include <cmath>

#include "oepdh/analysis/fields.hpp"
#include "oepdh/io/molden.hpp"
#include "oepdh/job/detail/diagnose/checks.hpp"
#include "oepdh/support/detail/data_folders.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/units.hpp"

namespace oepdh::detail {
namespace {

/// Measured; from NIST's Atomic Spectra Database.
constexpr double neon_ionisation_energy = 21.5645 / ev_per_hartree;

/// The inverted potential is made when the first recipe needs it, so that its failure is a finding.
class NeonPotential {
 public:
  NeonPotential(const ErasedPipeline& pipeline, const SystemMaker& maker)
      : pipeline_(pipeline), maker_(maker) {}

  Finding operator()(const DiagnosedRecipe& recipe, std::vector<PictureRecord>& pictures) {
    if (!system_) invert(pictures);
    const LabelledAssembly local = recipe.local_form();
    const Solution solution = solve(local.assembly.model, *system_, recipe.options);
    const PotentialCurve own = potential_curves(local, *system_, solution, points_).front();
    const double miss = weights_.dot((own.vxc - pictures[0].curves.front().y).cwiseAbs());
    add_curves(own, local.label, pictures);
    return finding(miss < 0.05, miss,
                   fmt::format("{}v_xc is off by {:.3f} Eh on average, and -HOMO by {:+.2f} eV",
                               local.label == recipe.label ? "" : "as " + local.label + ", ", miss,
                               ev_per_hartree * (-own.homo - neon_ionisation_energy)));
  }

 private:
  static void add_curves(const PotentialCurve& curve, const std::string& label,
                         std::vector<PictureRecord>& pictures) {
    pictures[0].curves.push_back({label, curve.vxc, curve.is_inverted});
    pictures[1].curves.push_back({label, curve.vc, curve.is_inverted});
  }

  void invert(std::vector<PictureRecord>& pictures) {
    const std::string folder = data_folder("densities");
    const MoldenDensity target = load_density(folder + "/ne-ccsd_t.molden");
    const Assembly policies = pipeline_.assemble(load_recipe(folder + "/inversion.toml"));
    std::unique_ptr<System> system = maker_.make(target.molecule, target.basis);
    const Vector& radii = pictures[0].x;
    points_ = Points::Zero(radii.size(), 3);
    points_.col(2) = radii;
    // The radii are evenly spaced in ln r.
    weights_ = density_values(target.basis, target.density.front(), points_).array() *
               radii.array().cube();
    weights_ /= weights_.sum();
    const Inversion inversion = invert_density(policies.oep.value(), *system, target.density,
                                               {.ips = {neon_ionisation_energy}});
    add_curves(potential_curves(inversion, points_).front(), "inverted CCSD(T)", pictures);
    system_ = std::move(system);
  }

  const ErasedPipeline& pipeline_;
  const SystemMaker& maker_;
  std::shared_ptr<System> system_;
  Points points_;
  Vector weights_;  // Of the electrons at each radius.
};

}  // namespace

Check neon_potential_check(const ErasedPipeline& pipeline, const SystemMaker& maker) {
  const Vector radii = Eigen::ArrayXd::LinSpaced(200, std::log(0.03), std::log(6)).exp();
  return {
      {"neon_potential",
       "The potential of Ne",
       "Beside that of a CCSD(T) density, in that density's basis. It should be within 0.05 Eh, "
       "on average over the electrons. A nonlocal recipe is shown in its OEP form.",
       "Eh",
       {{"r (bohr)", "v_xc (Eh)", radii, true, {}, {}},
        {"r (bohr)", "v_c (Eh)", radii, true, {}, {}}},
       {}},
      NeonPotential(pipeline, maker)};
}

}  // namespace oepdh::detail
