#include "oepdh/job/detail/store/species_store.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "oepdh/job/detail/records/json.hpp"
#include "oepdh/support/detail/output_file.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

std::string default_store_folder() {
  for (const auto& [variable, below] :
       {std::pair{"OEPDH_CACHE_DIR", ""}, std::pair{"XDG_CACHE_HOME", "/oepdh"},
        std::pair{"HOME", "/.cache/oepdh"}}) {
    const char* value = std::getenv(variable);
    if (value && *value != '\0') return std::string(value) + below;
  }
  return "";
}

bool is_usable(const StoredSpecies& stored) {
  const SpeciesRecord& record = stored.record;
  return stored.oepdh_species <= species_record_version && stored.code.version &&
         (!record.converged() || (record.energy && record.terms));
}

}  // namespace

SpeciesStore::SpeciesStore(const Job& job, Journal& journal)
    : job_(job),
      journal_(journal),
      folder_(job.checkpoint.empty() ? default_store_folder() : job.checkpoint) {
  if (folder_.empty()) {
    journal.warn("finished species are not kept, for HOME is not set; give --checkpoint FOLDER");
    return;
  }
  std::error_code error;
  std::filesystem::create_directories(folder_, error);
  if (error && !job.checkpoint.empty()) {
    throw InputError("--checkpoint {}: expected a folder for the species: {}", in_quotes(folder_),
                     error.message());
  }
  if (!error) journal.resumable_from(folder_);
}

std::string SpeciesStore::path(const SpeciesMethod& method, const Species& species) const {
  return fmt::format("{}/{}/{}.json", folder_, method.digest, species.digest);
}

std::optional<StoredSpecies> SpeciesStore::read(const SpeciesMethod& method,
                                                const Species& species) {
  const std::string file = path(method, species);
  if (added_.contains(file)) return added_.at(file);
  if (job_.recompute || folder_.empty()) return std::nullopt;
  auto stored = try_reading<StoredSpecies>(Json::parse(std::ifstream(file), nullptr, false));
  if (!stored || !is_usable(*stored) ||
      !still_holds(stored->code, stored->record.converged(), method.assembly, job_,
                   species.molecule))
    return std::nullopt;
  if (written_by(stored->code) == WrittenBy::other_release) {
    journal_.warn(
        "some species in {} are from another release of oepdh ({}), and miss any change that you "
        "have made to its code; --recompute solves them again",
        in_quotes(folder_), *stored->code.version);
  }
  return stored;
}

std::optional<SpeciesRecord> SpeciesStore::find(const SpeciesMethod& method, const Species& species,
                                                const std::vector<Property>& wanted) {
  const std::optional<StoredSpecies> stored = read(method, species);
  if (!stored) return std::nullopt;
  SpeciesRecord record = stored->record;
  if (!record.converged()) return record;
  if (!record.properties.has(wanted)) return std::nullopt;
  for (const std::string& neighbour : method.neighbours) {
    if (!stored->changes || !stored->changes->contains(neighbour)) return std::nullopt;
    record.changes.push_back(stored->changes->at(neighbour));
    if (!record.changes.back().properties.has(wanted)) return std::nullopt;
  }
  return record;
}

void SpeciesStore::add(const SpeciesMethod& method, const Species& species,
                       const SpeciesRecord& record) {
  StoredSpecies stored{species_record_version, running_code(), record, {}};
  if (record.converged()) {
    auto& changes = stored.changes.emplace();
    if (const auto old = read(method, species);
        old && written_by(old->code) == WrittenBy::this_code) {
      stored.record.properties.fill_gaps_from(old->record.properties);
      if (old->changes) changes = *old->changes;
    }
    for (std::size_t k = 0;
         const SpeciesChange& change : std::exchange(stored.record.changes, {})) {
      SpeciesChange& kept = changes[method.neighbours.at(k++)];
      const SpeciesChange former = std::exchange(kept, change);
      kept.properties.fill_gaps_from(former.properties);
    }
  }
  const std::filesystem::path file = path(method, species);
  added_[file] = stored;
  if (folder_.empty() || record.status == SolveStatus::error) return;
  try {
    std::filesystem::create_directories(file.parent_path());
    replace_file(file, encode(stored));
  } catch (const std::runtime_error& error) {
    if (std::exchange(has_warned_, true)) return;
    journal_.warn("finished species are not kept; give --checkpoint another folder: {}",
                  error.what());
  }
}

}  // namespace oepdh::detail
