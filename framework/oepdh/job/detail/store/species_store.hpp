#pragma once

#include <map>
#include <string>

#include "oepdh/job/detail/journal.hpp"
#include "oepdh/job/detail/records/species_record.hpp"
#include "oepdh/job/detail/sets/set_plan.hpp"
#include "oepdh/job/detail/store/stored_results.hpp"

namespace oepdh::detail {

inline constexpr int species_record_version = 1;

/// A species' file. It has the `changes` that any job has needed, by the digests of their methods.
struct StoredSpecies {
  BOOST_HANA_DEFINE_STRUCT(StoredSpecies, (int, oepdh_species), (Inline<CodeVersion>, code),
                           (Inline<SpeciesRecord>, record),
                           (Omittable<std::map<std::string, SpeciesChange>>, changes));
};

/// A variant of a recipe, with the digests of itself and of its neighbours.
struct SpeciesMethod {
  Assembly assembly;
  std::string digest{};
  std::vector<std::string> neighbours{};
};

/// Finished species on disk, each in the file FOLDER/METHOD/MOLECULE.json with digests for names.
/// A file is replaced at once, so jobs may share the folder and be killed at any time.
class SpeciesStore {
 public:
  /// In Job::checkpoint, or else in the user's cache folder.
  SpeciesStore(const Job& job, Journal& journal);

  /// Empty when there is none.
  [[nodiscard]] const std::string& folder() const { return folder_; }
  /// Nothing unless there is a record that still holds, with all that is asked.
  [[nodiscard]] std::optional<SpeciesRecord> find(const SpeciesMethod& method,
                                                  const Species& species,
                                                  const std::vector<Property>& wanted);
  /// What other jobs needed of the species stays.
  void add(const SpeciesMethod& method, const Species& species, const SpeciesRecord& record);

 private:
  [[nodiscard]] std::string path(const SpeciesMethod& method, const Species& species) const;
  [[nodiscard]] std::optional<StoredSpecies> read(const SpeciesMethod& method,
                                                  const Species& species);

  const Job& job_;
  Journal& journal_;
  std::string folder_;
  bool has_warned_ = false;
  std::map<std::string, StoredSpecies> added_;  // So that a job works without its folder too.
};

}  // namespace oepdh::detail
