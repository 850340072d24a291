#pragma once

#include <string>
#include <vector>

#include "oepdh/job/detail/scan/scan_molecules.hpp"

namespace oepdh::detail {

/// The points of a scan, numbered by molecule, then recipe, then each axis. A series is a run of
/// points along the last axis, if that is a recipe's or a frozen coordinate.
class ScanPlan {
 public:
  /// Throws InputError for a recipe that is faulty at any point, or when no molecule can be read.
  ScanPlan(const ErasedPipeline& pipeline, const Job& job, Journal& journal);

  [[nodiscard]] std::size_t size() const {
    return molecules_.size() / forms_of_molecule_ * per_molecule();
  }
  [[nodiscard]] std::size_t per_molecule() const { return recipes_.labels().size() * per_recipe_; }
  [[nodiscard]] std::size_t series_length() const;
  [[nodiscard]] const std::vector<ScanAxis>& axes() const { return axes_; }
  /// The files that the recipes were read from.
  [[nodiscard]] const std::vector<std::string>& inputs() const { return inputs_; }

  [[nodiscard]] const ScanMolecule& molecule(std::size_t point) const;
  [[nodiscard]] const ErasedPipeline& pipeline() const { return recipes_.pipeline(); }
  [[nodiscard]] std::size_t recipe_index(std::size_t point) const {
    return point % per_molecule() / per_recipe_;
  }
  [[nodiscard]] const std::string& recipe_label(std::size_t point) const;
  /// One for each axis.
  [[nodiscard]] std::vector<std::string> values(std::size_t point) const;
  [[nodiscard]] Assembly assemble(std::size_t point) const;

 private:
  void refuse_idle_axes() const;

  std::size_t per_recipe_;
  RecipeList recipes_;
  std::vector<ScanAxis> axes_;
  std::size_t forms_of_molecule_ = 1;  // That the axes give each.
  std::vector<ScanMolecule> molecules_;
  std::vector<std::string> inputs_;
};

}  // namespace oepdh::detail
