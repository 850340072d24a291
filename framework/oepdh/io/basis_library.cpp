#include "oepdh/io/basis_library.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <numbers>
#include <set>

#include "oepdh/io/detail/basis/basis_formats.hpp"
#include "oepdh/io/detail/basis/basis_names.hpp"
#include "oepdh/io/detail/basis/even_tempered.hpp"
#include "oepdh/support/detail/data_folders.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/suggest.hpp"
#include "oepdh/support/detail/text_file.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/system/elements.hpp"

namespace oepdh {
namespace {

using detail::ElementBasis;
using detail::in_quotes;

/// A `matching` set is one that we choose, so it does not come from the Basis Set Exchange.
enum class BasisRole { orbital, auxiliary, matching };

/// Finds elements' entries, and reads each file once.
class BasisShelf {
 public:
  /// From the first file of this name that has the element.
  const ElementBasis& entry(const std::string& set, int z, BasisRole role = BasisRole::orbital) {
    const bool is_path = set == "-" || detail::is_file(set);
    bool known = false;
    for (const std::string& folder : is_path ? std::vector{set} : detail::basis_folders(set)) {
      const auto path = is_path ? set : detail::find_basis_file(folder, set);
      if (!path) continue;
      known = true;
      if (const detail::BasisFile& file = read(*path); file.contains(z)) return file.at(z);
    }
    if (!known) {
      if (set.find('/') != std::string::npos) refuse_unknown(set, false);
      const auto* file =
          role == BasisRole::matching ? nullptr : detail::from_basis_set_exchange(set);
      if (!file || file->empty()) refuse_unknown(set, file != nullptr);
      if (file->contains(z)) return file->at(z);
    }
    throw InputError(
        "the basis {0} has no functions for {1}; choose another, or give {1} its "
        "own with '{2},{1}=NAME'; {3}",
        in_quotes(set), element_symbol(z), detail::single_line(set), detail::basis_file_advice);
  }

 private:
  const detail::BasisFile& read(const std::string& path) {
    if (!files_.contains(path)) {
      files_.emplace(path, detail::parse_basis_file(detail::read_text(path, limits::basis_bytes),
                                                    detail::source_name(path)));
    }
    return files_.at(path);
  }

  [[noreturn]] static void refuse_unknown(const std::string& set, bool has_exchange) {
    if (set.find_first_of("./") != std::string::npos)
      throw InputError("there is no basis file " + in_quotes(set));
    std::vector<std::string> names{std::string(detail::even_tempered_name)};
    for (const BasisEntry& entry : list_basis_sets()) names.push_back(entry.name);
    throw InputError("{}; `oepdh list basis` shows all, and {}{}",
                     detail::unknown_name("basis", set, names),
                     has_exchange ? "" : detail::basis_exchange_advice, detail::basis_file_advice);
  }

  std::map<std::string, detail::BasisFile> files_;
};

/// ⟨−∇²/2 − Z/r⟩ of an s function over its least possible value, −Z²/2.
double share_of_core_energy(const Shell& shell, int z) {
  const std::vector<double> d = shell.radial_coefficients();
  double energy = 0;
  for (std::size_t j = 0; j < d.size(); ++j) {
    for (std::size_t k = 0; k < d.size(); ++k) {
      const double p = shell.exponents[j] + shell.exponents[k];
      const double kinetic =
          3 * shell.exponents[j] * shell.exponents[k] / p * std::pow(std::numbers::pi / p, 1.5);
      energy += d[j] * d[k] * (kinetic - 2 * std::numbers::pi * z / p);
    }
  }
  return energy / (-0.5 * z * z);
}

/// Tells a valence set whose file has lost its ECP. The best lone Gaussian reaches 0.85.
bool can_hold_core(const ElementBasis& element, int z) {
  return z <= 2 ||
         std::any_of(element.shells.begin(), element.shells.end(), [z](const Shell& shell) {
           return shell.l == 0 && share_of_core_energy(shell, z) > 0.7;
         });
}

void require_usable(const ElementBasis& element, const std::string& set, int z, BasisRole role) {
  const auto refuse = [&](std::string_view reason) {
    throw InputError("for {}, the basis {} {}", element_symbol(z), in_quotes(set), reason);
  };
  if (!element.fault.empty()) throw InputError(element.fault);
  if (element.shells.empty()) refuse("has no functions");
  for (const Shell& shell : element.shells) {
    if (shell.l <= max_angular_momentum) continue;
    refuse(fmt::format("has functions of l = {}, past the limit of {}; choose a smaller set",
                       shell.l, max_angular_momentum));
  }
  if (role != BasisRole::orbital) return;
  if (element.core_potential) {
    if (const auto fault = detail::core_potential_fault(*element.core_potential, z))
      refuse("is faulty: " + *fault);
  } else if (!can_hold_core(element, z)) {
    refuse(
        "has no function for the 1s core, so it is made for an effective core potential (ECP), a "
        "relativistic Hamiltonian or fitting; put its ECP in the file, or choose an all-electron "
        "orbital set");
  }
}

/// By the usual marks in its name.
bool is_relativistic(const std::string& set) {
  const std::string name = detail::lower(std::filesystem::path(set).filename().string());
  constexpr std::array marks{"-dk", "dkh", "x2c", "zora", "sarc", "dyall", "ano-r"};
  return std::ranges::any_of(marks, [&](const char* mark) { return name.find(mark) != name.npos; });
}

void add_basis_warnings(const ElementBasis& element, const std::string& set, BasisSet& basis) {
  const auto add = [&](const std::string& warning) {
    if (std::count(basis.warnings.begin(), basis.warnings.end(), warning) == 0)
      basis.warnings.push_back(warning);
  };
  if (!element.warning.empty()) add(element.warning);
  if (is_relativistic(set)) {
    add("by its name, the basis " + in_quotes(set) +
        " is made for a relativistic Hamiltonian, which oepdh lacks: its contractions can cost "
        "hartrees, so use --uncontract or a set with ECPs");
  }
  const auto beyond_p = [](const Shell& shell) { return shell.l > 1; };
  if (element.cartesian && std::any_of(element.shells.begin(), element.shells.end(), beyond_p)) {
    add("the basis " + in_quotes(set) +
        " is defined with Cartesian functions (6d), but ran as "
        "spherical (5d): energies differ from those of programs that use the Cartesian form");
  }
}

const std::string& set_for_element(const std::vector<detail::BasisChoice>& choices, int z) {
  for (const int wanted : {z, 0}) {
    for (const detail::BasisChoice& choice : choices) {
      if (choice.atomic_number == wanted) return choice.set;
    }
  }
  throw InputError(
      "no basis is given for {}; name a set for all other elements, as in "
      "'cc-pvtz,H=cc-pvdz'",
      element_symbol(z));
}

void add_on_atom(std::vector<Shell>& all, const std::vector<Shell>& own, const Molecule& molecule,
                 std::size_t atom) {
  for (Shell shell : own) {
    shell.atom = static_cast<int>(atom);
    shell.centre = molecule.atoms[atom].position;
    all.push_back(std::move(shell));
  }
}

BasisSet assemble_basis(const std::string& name, const Molecule& molecule, BasisRole role) {
  const auto choices = detail::parse_basis_choices(name);
  BasisShelf shelf;
  std::map<int, const ElementBasis*> elements;
  BasisSet basis{detail::single_line(name), {}};
  std::map<int, ElementBasis> generated;
  std::map<int, std::vector<Shell>> potential_shells;
  std::vector<Shell> all_potential_shells;
  const bool alone = molecule.atoms.size() == 1;
  std::size_t functions = 0;
  for (std::size_t a = 0; a < molecule.atoms.size(); ++a) {
    const int z = molecule.atoms[a].atomic_number;
    if (!elements.contains(z)) {
      const std::string& set = set_for_element(choices, z);
      if (detail::is_even_tempered(set)) {
        detail::EvenTemperedShells shells = detail::even_tempered_shells(set, z, alone);
        generated[z].shells = role == BasisRole::orbital ? shells.orbital : shells.potential;
        elements[z] = &generated[z];
        potential_shells[z] = std::move(shells.potential);
      } else {
        elements[z] = &shelf.entry(set, z, role);
        require_usable(*elements[z], set, z, role);
        add_basis_warnings(*elements[z], set, basis);
        potential_shells[z] = elements[z]->shells;
      }
    }
    if (auto potential = elements[z]->core_potential;
        potential && role == BasisRole::orbital && !molecule.atoms[a].ghost) {
      potential->atom = static_cast<int>(a);
      potential->centre = molecule.atoms[a].position;
      basis.core_potentials.push_back(std::move(*potential));
    }
    add_on_atom(basis.shells, elements[z]->shells, molecule, a);
    add_on_atom(all_potential_shells, potential_shells[z], molecule, a);
    for (const Shell& shell : elements[z]->shells) functions += shell.size();
    if (functions > limits::basis_functions) {
      throw InputError("the molecule in the basis {} is past the limit of {} functions",
                       in_quotes(name), limits::basis_functions);
    }
  }
  if (!generated.empty()) basis.potential_shells = std::move(all_potential_shells);
  return basis;
}

/// Bundled sets come first, so that a result does not depend on what else is installed.
std::string fitting_set_name(const std::string& set) {
  const std::string key = detail::basis_key(set);
  if (key == "ccpvdz") return "cc-pvtz-jkfit";
  const bool diffuse = key.ends_with('d') || key.find("pg") != std::string::npos;
  for (const char* family : {"def2", "631", "321", "sto"}) {
    if (key.starts_with(family) && !diffuse) return "def2-universal-jkfit";
  }
  return detail::lower(set) + "-jkfit";
}

}  // namespace

BasisSet load_basis(const std::string& name_or_file, const Molecule& molecule) {
  return assemble_basis(name_or_file, molecule, BasisRole::orbital);
}

BasisSet load_auxiliary_basis(const std::string& name_or_file, const Molecule& molecule) {
  return assemble_basis(name_or_file, molecule, BasisRole::auxiliary);
}

CorePotential load_core_potential(const std::string& name_or_file, int atomic_number) {
  const auto choices = detail::parse_basis_choices(name_or_file);
  BasisShelf shelf;
  const ElementBasis& element = shelf.entry(set_for_element(choices, atomic_number), atomic_number);
  if (!element.fault.empty()) throw InputError(element.fault);
  if (!element.core_potential) {
    throw InputError("{} has no ECP for {}", in_quotes(name_or_file),
                     element_symbol(atomic_number));
  }
  if (const auto fault = detail::core_potential_fault(*element.core_potential, atomic_number))
    throw InputError(*fault);
  return *element.core_potential;
}

std::optional<BasisSet> load_matching_fitting_basis(const std::string& orbital_basis,
                                                    const Molecule& molecule) {
  std::string name;
  for (const detail::BasisChoice& choice : detail::parse_basis_choices(orbital_basis)) {
    if (detail::is_file(choice.set) || detail::is_even_tempered(choice.set)) return std::nullopt;
    if (!name.empty()) name += ',';
    if (choice.atomic_number != 0) name += fmt::format("{}=", element_symbol(choice.atomic_number));
    name += fitting_set_name(choice.set);
  }
  try {
    return assemble_basis(name, molecule, BasisRole::matching);
  } catch (const InputError&) {
    return std::nullopt;  // No such set, or it lacks an element or goes past l = 5.
  }
}

std::optional<BasisSet> load_correlation_fitting_basis(const std::string& orbital_basis,
                                                       const Molecule& molecule) {
  std::optional<BasisSet> fitting = load_matching_fitting_basis(orbital_basis, molecule);
  return fitting && fits_correlation_badly(fitting->name) ? std::nullopt : fitting;
}

// A def2 set for J and K serves all orbital sets alike, and loses up to 10 % of the correlation
// energy. Those of the Dunning family grow with their orbital set, and lose 0.2 %.
bool fits_correlation_badly(const std::string& fitting_basis) {
  return std::ranges::any_of(detail::parse_basis_choices(fitting_basis), [](const auto& choice) {
    const std::string key = detail::basis_key(choice.set);
    return key.ends_with("jfit") || (key.ends_with("jkfit") && key.find("ccpv") == key.npos);
  });
}

std::vector<std::string> basis_files(const std::string& name_or_file) {
  std::vector<std::string> files;
  for (const detail::BasisChoice& choice : detail::parse_basis_choices(name_or_file)) {
    if (detail::is_file(choice.set)) {
      files.push_back(choice.set);
      continue;
    }
    for (const std::string& folder : detail::basis_folders(choice.set)) {
      const auto path = detail::find_basis_file(folder, choice.set);
      if (!path) continue;
      files.push_back(*path);
      break;
    }
  }
  return files;
}

std::vector<BasisEntry> list_basis_sets() {
  std::vector<BasisEntry> all;
  std::set<std::string> keys;
  for (const std::string& folder : detail::basis_folders()) {
    for (BasisEntry& entry : detail::basis_sets_in(folder)) {
      if (detail::is_first_release_set(entry.name) && folder != detail::data_folder("basis"))
        continue;
      entry.bundled = folder.starts_with(detail::data_folder("basis"));
      if (keys.insert(detail::basis_key(entry.name)).second) all.push_back(std::move(entry));
    }
  }
  return all;
}

}  // namespace oepdh
