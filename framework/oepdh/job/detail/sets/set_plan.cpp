#include "oepdh/job/detail/sets/set_plan.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "oepdh/job/detail/sets/counterpoise.hpp"
#include "oepdh/job/detail/sets/set_rows.hpp"
#include "oepdh/job/detail/store/digests.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/suggest.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/units.hpp"
#include "oepdh/system/configuration.hpp"
#include "oepdh/system/elements.hpp"

namespace oepdh::detail {
namespace {

bool is_small_enough(const Reaction& reaction, const BenchmarkSet& set, const Job& job) {
  const auto is_heavy = [](const Atom& atom) { return atom.atomic_number > 1 && !atom.ghost; };
  return !job.max_heavy_atoms ||
         std::ranges::all_of(reaction.stoichiometry, [&](const Reactant& reactant) {
           return std::ranges::count_if(set.molecules.at(reactant.molecule).atoms, is_heavy) <=
                  *job.max_heavy_atoms;
         });
}

/// One spelling for molecules that differ only in their place, or in stating the lowest spin.
Molecule in_standard_form(Molecule molecule, const Job& job) {
  if (molecule.multiplicity == 0) molecule.multiplicity = 1 + molecule.electron_count() % 2;
  if (job.field != Position{}) return molecule;
  const Position origin = molecule.atoms.front().position;
  for (Atom& atom : molecule.atoms) {
    for (std::size_t k = 0; k < 3; ++k) atom.position[k] -= origin[k];
  }
  return molecule;
}

/// A species states its multiplicity, so the solver cannot tell that it was the default.
std::optional<std::string> excited_by_default(const Molecule& molecule) {
  const std::optional<int> atom = lone_atom(molecule);
  if (!atom || molecule.multiplicity != 0 || molecule.electron_count() <= 0) return std::nullopt;
  const int z = molecule.atoms[*atom].atomic_number;
  const auto ground = ground_configuration(z, molecule.charge);
  const int lowest = 1 + molecule.electron_count() % 2;
  if (!ground || ground->multiplicity() == lowest) return std::nullopt;
  return fmt::format(
      "the ground state of {0}{1} has multiplicity {2}, but this species has the default, {3}; "
      "write multiplicity={2} in its comment, or multiplicity={3} if that is meant",
      element_symbol(z),
      molecule.charge == 0 ? "" : fmt::format(" with charge {}", molecule.charge),
      ground->multiplicity(), lowest);
}

/// These come from the files, and so also when every species is stored.
void warn_of_set(const BenchmarkSet& set, Journal& journal) {
  journal.warn(set.warnings);
  std::set<std::string> used;
  for (const Reaction& reaction : set.reactions) {
    for (const Reactant& reactant : reaction.stoichiometry) used.insert(reactant.molecule);
  }
  for (const std::string& name : used) {
    const auto warn = [&](const std::string& text) {
      journal.warn("{} of {}: {}", name, set.name, text);
    };
    if (const auto text = excited_by_default(set.molecules.at(name))) warn(*text);
    if (!set.notes.contains(name)) continue;
    const GeometryNotes& notes = set.notes.at(name);
    for (const auto& texts : {notes.general, notes.on_charge, notes.on_multiplicity})
      std::ranges::for_each(texts, warn);
  }
}

}  // namespace

std::optional<Property> property_of(const Reaction& reaction, Quantity quantity) {
  constexpr std::array axes{Property::polarizability_x, Property::polarizability_y,
                            Property::polarizability_z};
  if (quantity == Quantity::energy) return std::nullopt;
  if (quantity == Quantity::polarizability) return axes.at(reaction.axis);
  if (quantity == Quantity::excitation)
    return reaction.is_triplet ? Property::triplet : Property::singlet;
  return quantity == Quantity::dipole ? Property::dipole : Property::ionisation;
}

double atomic_unit_of(Quantity quantity) {
  constexpr std::array sizes{kcal_mol_per_hartree, debye_per_atomic_unit, 1.0, ev_per_hartree,
                             ev_per_hartree};
  return sizes.at(static_cast<std::size_t>(quantity));
}

SetPlan::SetPlan(const Job& job, Journal& journal) : unused_weights_(job.fit.weights) {
  for (const SetSource& source : job.sets) add(source, Role::training, job, journal);
  if (sets_.empty()) throw InputError("--max-heavy-atoms leaves no reaction; raise it");
  if (!unused_weights_.empty()) {
    std::vector<std::string> names;
    for (const PlannedSet& set : sets_) names.push_back(set.name);
    throw InputError("--weight: {} (there are {})",
                     unknown_name("training set", unused_weights_.begin()->first, names),
                     fmt::join(names, ", "));
  }
  for (const SetSource& source : job.fit.test) add(source, Role::test, job, journal);
  for (const std::string& name : job.counterpoise.value_or(std::vector<std::string>{})) {
    if (std::ranges::count(named_sets_, name) == 0)
      throw InputError("--counterpoise: " + unknown_name("set", name, named_sets_));
  }
  warn_of_seen_tests(journal);
}

void SetPlan::add(const SetSource& source, Role role, const Job& job, Journal& journal) {
  const auto* typed = std::get_if<std::string>(&source);
  PlannedSet set{typed ? load_benchmark_set(*typed, job.units) : std::get<BenchmarkSet>(source),
                 role};
  validate(set);
  const auto is_taken = [&](const PlannedSet& other) {
    return other.name == set.name && other.role == role;
  };
  if (typed && std::ranges::any_of(sets_, is_taken)) set.name = *typed;
  if (std::ranges::any_of(sets_, is_taken))
    throw InputError("the set {} is given twice", in_quotes(set.name));
  bool is_corrected = job.counterpoise && job.counterpoise->empty();
  for (const std::string& name : {set.name, typed ? *typed : set.name}) {
    named_sets_.push_back(name);
    is_corrected |= job.counterpoise && std::ranges::count(*job.counterpoise, name) > 0;
    if (const auto given = unused_weights_.extract(name)) set.weight = given.mapped();
  }
  std::erase_if(set.reactions, [&](auto& one) { return !is_small_enough(one, set, job); });
  if (set.reactions.empty()) {
    return journal.warn("--max-heavy-atoms leaves nothing of the set " + in_quotes(set.name));
  }
  warn_of_set(set, journal);
  for (const Reaction& reaction : set.reactions)
    set.equations[reaction.name] = equation_of(reaction, set.quantity);
  if (is_corrected && set.quantity == Quantity::energy) journal.warn(add_counterpoise(set));
  if (role == Role::test || job.fit.hold_out == 0) return enter(std::move(set), job);
  PlannedSet held = set;
  held.role = Role::test;
  held.reactions.clear();
  for (int number = 0; Reaction & reaction : std::exchange(set.reactions, {})) {
    (++number % job.fit.hold_out == 0 ? held : set).reactions.push_back(std::move(reaction));
  }
  enter(std::move(set), job);
  if (!held.reactions.empty()) enter(std::move(held), job);
}

void SetPlan::enter(PlannedSet set, const Job& job) {
  for (const Reaction& reaction : set.reactions) {
    for (const Reactant& reactant : reaction.stoichiometry) {
      Molecule molecule = in_standard_form(set.molecules.at(reactant.molecule), job);
      std::string digest = molecule_digest(molecule);
      const auto [entry, is_new] = by_digest_.emplace(digest, species_.size());
      if (is_new) species_.push_back({reactant.molecule, std::move(molecule), std::move(digest)});
      set.species[reactant.molecule] = entry->second;
    }
  }
  if (job.task == Task::fit) set.stated_role = set.role;
  sets_.push_back(std::move(set));
}

void SetPlan::warn_of_seen_tests(Journal& journal) const {
  using Key = std::pair<std::optional<Property>, std::map<std::size_t, double>>;
  std::set<Key> trained;
  for (const Role role : {Role::training, Role::test}) {
    for (const PlannedSet& set : sets_) {
      if (set.role != role) continue;
      std::size_t seen = 0;
      for (const Reaction& reaction : set.reactions) {
        Key key{property_of(reaction, set.quantity), {}};
        for (const Reactant& one : reaction.stoichiometry)
          key.second[set.species.at(one.molecule)] += one.coefficient;
        if (role == Role::training) trained.insert(key);
        if (role == Role::test) seen += trained.count(key);
      }
      if (seen == 0) continue;
      journal.warn("{} of the test reactions of {} are in the training sets too", seen,
                   in_quotes(set.name));
    }
  }
}

SpeciesNeeds SetPlan::needs(std::initializer_list<Role> roles) const {
  SpeciesNeeds needs;
  for (const PlannedSet& set : sets_) {
    if (std::ranges::count(roles, set.role) == 0) continue;
    for (const Reaction& reaction : set.reactions) {
      const std::optional<Property> property = property_of(reaction, set.quantity);
      for (const Reactant& reactant : reaction.stoichiometry) {
        std::vector<Property>& wanted = needs[set.species.at(reactant.molecule)];
        if (property) wanted.push_back(*property);
      }
    }
  }
  return needs;
}

}  // namespace oepdh::detail
