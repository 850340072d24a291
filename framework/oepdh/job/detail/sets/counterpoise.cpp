#include "oepdh/job/detail/sets/counterpoise.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "oepdh/job/detail/journal.hpp"
#include "oepdh/system/elements.hpp"

namespace oepdh::detail {
namespace {

struct Contact {
  double length;
  int first;
  int second;
};

/// For each atom, a number that it shares with those to which these contacts lead.
std::vector<int> groups_of(std::size_t atoms, const std::vector<Contact>& contacts) {
  std::vector<int> groups(atoms);
  std::iota(groups.begin(), groups.end(), 0);
  for (const Contact& one : contacts)
    std::ranges::replace(groups, int{groups[one.second]}, int{groups[one.first]});
  return groups;
}

/// The minimum spanning tree, with the closest contact first. `by_radii` divides each distance by
/// the sum of the covalent radii.
std::vector<Contact> closest_contacts(const std::vector<Atom>& atoms, bool by_radii) {
  std::vector<Contact> all;
  for (int a = 0; a < std::ssize(atoms); ++a) {
    for (int b = 0; b < a; ++b) {
      const double radii =
          covalent_radius(atoms[a].atomic_number) + covalent_radius(atoms[b].atomic_number);
      all.push_back(
          {distance(atoms[a].position, atoms[b].position) / (by_radii ? radii : 1), a, b});
    }
  }
  std::ranges::stable_sort(all, {}, &Contact::length);
  std::vector<Contact> tree;
  std::vector<int> groups = groups_of(atoms.size(), tree);
  for (const Contact& one : all) {
    if (groups[one.first] == groups[one.second]) continue;
    tree.push_back(one);
    groups = groups_of(atoms.size(), tree);
  }
  return tree;
}

std::map<int, int> composition(const Molecule& molecule) {
  std::map<int, int> counts;
  for (const Atom& atom : molecule.atoms) {
    if (!atom.ghost) ++counts[atom.atomic_number];
  }
  return counts;
}

/// Each group in the state of the part that has its atoms, with the others as ghosts. Empty if the
/// groups are not the parts, or if parts with the same atoms differ in their state.
std::vector<Molecule> among_ghosts(const Molecule& whole, const std::vector<int>& groups,
                                   std::vector<Molecule> parts) {
  std::vector<Molecule> found;
  for (int group = 0; group < std::ssize(groups); ++group) {
    if (groups[group] != group) continue;
    Molecule& own = found.emplace_back(whole);
    for (std::size_t a = 0; a < groups.size(); ++a) own.atoms[a].ghost = groups[a] != group;
    const auto part = std::ranges::find(parts, composition(own), composition);
    if (part == parts.end()) return {};
    own.charge = part->charge;
    own.multiplicity = part->multiplicity;
    parts.erase(part);
    const auto is_twin_in_other_state = [&](const Molecule& other) {
      return composition(other) == composition(own) &&
             (other.charge != own.charge || other.multiplicity != own.multiplicity);
    };
    if (std::ranges::any_of(parts, is_twin_in_other_state)) return {};
  }
  return found;
}

/// Parts the whole at its widest contacts. The last cut may be any, for an ion can sit closer than
/// a bond is long.
std::vector<Molecule> parts_within(const Molecule& whole, const std::vector<Molecule>& parts,
                                   bool by_radii) {
  if (parts.size() < 2 || parts.size() > whole.atoms.size()) return {};
  std::vector<Contact> tree = closest_contacts(whole.atoms, by_radii);
  tree.resize(whole.atoms.size() - parts.size() + 1);
  for (std::ptrdiff_t cut = std::ssize(tree); cut-- > 0;) {
    std::vector<Contact> kept = tree;
    kept.erase(kept.begin() + cut);
    std::vector<Molecule> found = among_ghosts(whole, groups_of(whole.atoms.size(), kept), parts);
    if (!found.empty()) return found;
  }
  return {};
}

/// Whether the reaction is of that kind.
bool correct(Reaction& reaction, BenchmarkSet& set) {
  const auto size = [&](const Reactant& one) {
    return set.molecules.at(one.molecule).atoms.size();
  };
  const Reactant whole = std::ranges::max(reaction.stoichiometry, {}, size);
  std::vector<Molecule> parts;
  int charge = 0;
  for (const Reactant& one : reaction.stoichiometry) {
    const Molecule& molecule = set.molecules.at(one.molecule);
    if (std::ranges::any_of(molecule.atoms, &Atom::ghost)) return false;
    if (one.molecule == whole.molecule) continue;
    const double count = -one.coefficient / whole.coefficient;
    if (!(count >= 1 && count <= static_cast<double>(size(whole))) || count != std::round(count))
      return false;
    parts.insert(parts.end(), static_cast<std::size_t>(count), molecule);
    charge += static_cast<int>(count) * molecule.charge;
  }
  if (charge != set.molecules.at(whole.molecule).charge) return false;
  std::vector<Molecule> found = parts_within(set.molecules.at(whole.molecule), parts, true);
  // A metal ion is far smaller than its atom.
  if (found.empty()) found = parts_within(set.molecules.at(whole.molecule), parts, false);
  for (int number = 0; Molecule & part : found) {
    const std::string name = fmt::format("part {} of {}", ++number, reaction.name);
    set.molecules[name + " among ghosts"] = part;
    std::erase_if(part.atoms, [](const Atom& atom) { return atom.ghost; });
    set.molecules[name] = part;
    reaction.stoichiometry.push_back({whole.coefficient, name});
    reaction.stoichiometry.push_back({-whole.coefficient, name + " among ghosts"});
  }
  return !found.empty();
}

}  // namespace

std::vector<std::string> add_counterpoise(BenchmarkSet& set) {
  std::vector<std::string> others;
  for (Reaction& reaction : set.reactions) {
    if (!correct(reaction, set)) others.push_back(reaction.name);
  }
  if (others.empty()) return {};
  return {fmt::format(
      "--counterpoise leaves these rows of {} as they are, for they do not part one molecule "
      "into pieces of a known charge: {}",
      set.name, fmt::join(first_names(others, 12, "more"), ", "))};
}

}  // namespace oepdh::detail
