#pragma once

#include <memory>
#include <string>
#include <vector>

#include "oepdh/job/detail/records/species_record.hpp"
#include "oepdh/job/detail/sets/set_plan.hpp"
#include "oepdh/job/detail/setup.hpp"
#include "oepdh/job/detail/system_maker.hpp"

namespace oepdh::detail {

/// Solves one species with one recipe after another, on the same integrals. Each starts from the
/// guess, so that its result does not depend on what ran before.
class SpeciesWorker {
 public:
  SpeciesWorker(const Species& species, const RecipeList& recipe_list, const SystemMaker& maker,
                const Job& job);

  /// A failure is a record like any other.
  SpeciesRecord compute(const Variant& variant, const std::vector<Property>& wanted);

 private:
  void solve_into(SpeciesRecord& record, const Variant& variant,
                  const std::vector<Property>& wanted);
  void extrapolate(SpeciesRecord& record, const Variant& variant, const Model& model);
  void add_energy_on_other_density(SpeciesRecord& record, const Model& model,
                                   const Solution& solution);
  [[nodiscard]] SpeciesProperties properties(const Model& model, const Solution& solution,
                                             const std::vector<Property>& wanted,
                                             std::vector<std::string>& warnings) const;
  [[nodiscard]] std::vector<SpeciesChange> changes(const Variant& variant, const Model& model,
                                                   const Solution& solution,
                                                   const std::vector<Property>& wanted,
                                                   const SpeciesProperties& here) const;

  const Species& species_;
  const RecipeList& recipe_list_;
  const SystemMaker& maker_;
  const Job& job_;
  std::unique_ptr<System> system_;
  std::optional<Wavefunction> other_orbitals_;  // Of Job::density_driven.
  bool fits_correlation_ = false;               // Of `system_`.
};

}  // namespace oepdh::detail
