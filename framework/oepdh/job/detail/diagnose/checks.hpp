#pragma once

#include <functional>
#include <memory>

#include "oepdh/job/detail/diagnose/potential_curves.hpp"
#include "oepdh/job/detail/system_maker.hpp"

namespace oepdh::detail {

struct SolvedSystem {
  std::unique_ptr<System> system;
  Solution solution;
};

/// A recipe, and all that its checks need to solve it.
struct DiagnosedRecipe {
  [[nodiscard]] SolvedSystem solved(const Molecule& molecule,
                                    const std::optional<Electrons>& electrons = {}) const;
  [[nodiscard]] double energy(const Molecule& molecule,
                              const std::optional<Electrons>& electrons = {}) const {
    return solved(molecule, electrons).solution.energy.total;
  }

  std::string label;
  Model model;
  const SystemMaker& maker;
  const SolveOptions& options;
  std::function<LabelledAssembly()> local_form;
};

struct Check {
  CheckRecord record;  ///< Without findings, and perhaps with reference curves.
  /// Adds a recipe's curves to the pictures. What it throws becomes a finding too.
  std::function<Finding(const DiagnosedRecipe&, std::vector<PictureRecord>&)> judge;
};

inline Finding finding(bool passes, double value, std::string text) {
  return {passes ? Verdict::passes : Verdict::fails, value, std::move(text), {}};
}

inline Finding undecided(std::string reason) {
  return {Verdict::undecided, {}, std::move(reason), {}};
}

/// Throws InputError for a model whose exchange and correlation cannot be told apart.
void require_separate_slots(const Model& model);

// Of the functional's value at a point.
Check uniform_gas_check();
Check correlation_sign_check();
Check lieb_oxford_check();
Check enhancement_check();

// Of atoms.
Check self_interaction_check();
Check one_electron_correlation_check();
Check size_consistency_check();
Check scaling_check();
Check linearity_check();

/// H2 with this charge, pulled apart.
Check dissociation_check(int charge, const SystemMaker& maker);
Check neon_potential_check(const ErasedPipeline& pipeline, const SystemMaker& maker);

}  // namespace oepdh::detail
