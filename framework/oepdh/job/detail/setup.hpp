#pragma once

#include <memory>
#include <string>
#include <vector>

#include "oepdh/job/detail/journal.hpp"
#include "oepdh/job/detail/recipe_warnings.hpp"
#include "oepdh/job/detail/resolved_options.hpp"

// From the members of a Job that the tasks share to the solver's inputs.
namespace oepdh::detail {

/// The job's recipe of this number, or the default if it has none, with Job::set applied.
Recipe chosen_recipe(const ErasedPipeline& pipeline, const Job& job, std::size_t index = 0);

/// Without any changes.
Recipe recipe_of(const RecipeSource& source);

/// One of a job's recipes, with some keys changed.
struct Variant {
  std::size_t recipe = 0;
  std::vector<std::string> overrides{};
  /// One more override each, for which the first-order change of every result is wanted.
  std::vector<std::string> neighbours{};
};

/// All of a job's recipes, or the default.
class RecipeList {
 public:
  RecipeList(const Job& job, const ErasedPipeline& pipeline);

  [[nodiscard]] const ErasedPipeline& pipeline() const { return pipeline_; }
  /// What a result calls each.
  [[nodiscard]] const std::vector<std::string>& labels() const { return labels_; }
  [[nodiscard]] const std::vector<Recipe>& recipes() const { return recipes_; }
  [[nodiscard]] Assembly assemble(Variant variant, const std::string& neighbour = "") const;

 private:
  const ErasedPipeline& pipeline_;
  std::vector<Recipe> recipes_;
  std::vector<std::string> labels_;
};

inline bool works_on_sets(const Job& job) {
  return job.task == Task::assess || job.task == Task::fit;
}
std::string set_label(const SetSource& set);

/// Passes on those of a file's notes that the job's own charge and multiplicity leave standing.
void warn_of_geometry(const GeometryNotes& notes, const Job& job, Journal& journal);

/// The first of a job's, with the warnings of its file.
Molecule chosen_molecule(const Job& job, Journal& journal);

/// What --recipe would take for the job's recipe of this number; nothing for one made in code.
std::optional<std::string> recipe_argument(const ErasedPipeline& pipeline, const Job& job,
                                           std::size_t index = 0);
/// The -sc form of that recipe, where it has one.
std::optional<std::string> semicanonical_form(const ErasedPipeline& pipeline, const Job& job,
                                              std::size_t index = 0);
/// Adds that to the message of a failure to converge.
JobError with_recipe_advice(JobError failure, const ErasedPipeline& pipeline, const Job& job,
                            std::size_t index = 0);

/// The molecules, the sets or the density, where the job gives them by name.
std::vector<std::string> named_inputs(const Job& job);
/// The recipe's own files, and the basis files that it names. Throws InputError for an unknown set.
std::vector<std::string> recipe_inputs(const Recipe& recipe);
/// The files of the job's orbital and fitting sets. It throws likewise.
std::vector<std::string> basis_inputs(const Job& job);

/// One line on what is about to be solved.
std::string announce(const std::string& recipe, const System& system,
                     const std::optional<Electrons>& electrons = {});

}  // namespace oepdh::detail
