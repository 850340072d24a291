#pragma once

#include <map>
#include <string>
#include <vector>

#include "oepdh/job/detail/journal.hpp"
#include "oepdh/job/detail/records/species_record.hpp"

namespace oepdh::detail {

/// A molecule that is solved once, however many sets hold it.
struct Species {
  std::string name;  ///< The first that a set gives it.
  Molecule molecule;
  std::string digest;
};

/// The chosen reactions of a set.
struct PlannedSet : BenchmarkSet {
  Role role = Role::training;
  double weight = 1;
  std::map<std::string, std::size_t> species{};    ///< The number of each molecule that they use.
  Omittable<Role> stated_role{};                   ///< In the result, where only a fit has roles.
  std::map<std::string, std::string> equations{};  ///< By reaction, without the counterpoise terms.
};

/// For the number of each species that is needed, its properties that are too.
using SpeciesNeeds = std::map<std::size_t, std::vector<Property>>;

/// What a row asks of its molecule. Nothing for a reaction's energy.
std::optional<Property> property_of(const Reaction& reaction, Quantity quantity);
/// The atomic unit of a quantity, in the unit of its sets.
double atomic_unit_of(Quantity quantity);

/// The sets of an assessment or a fit. The constructor refuses all their faults.
class SetPlan {
 public:
  SetPlan(const Job& job, Journal& journal);

  [[nodiscard]] const std::vector<PlannedSet>& sets() const { return sets_; }
  [[nodiscard]] const std::vector<Species>& species() const { return species_; }
  [[nodiscard]] SpeciesNeeds needs(std::initializer_list<Role> roles) const;

 private:
  void add(const SetSource& source, Role role, const Job& job, Journal& journal);
  void enter(PlannedSet set, const Job& job);
  void warn_of_seen_tests(Journal& journal) const;

  std::vector<PlannedSet> sets_;
  std::vector<Species> species_;
  std::map<std::string, std::size_t> by_digest_;
  std::map<std::string, double> unused_weights_;
  std::vector<std::string> named_sets_;  // Each as it was typed, and by its own name.
};

}  // namespace oepdh::detail
