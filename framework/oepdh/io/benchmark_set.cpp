#include "oepdh/io/benchmark_set.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <set>

#include "oepdh/io/detail/geometry/geometry_formats.hpp"
#include "oepdh/io/detail/sets/quantities.hpp"
#include "oepdh/io/detail/sets/set_table.hpp"
#include "oepdh/support/detail/data_folders.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/suggest.hpp"
#include "oepdh/support/detail/text_file.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/system/elements.hpp"

namespace oepdh {
namespace {

namespace fs = std::filesystem;
using detail::in_quotes;

/// Lets 0.3333 stand for a third.
constexpr double balance_tolerance = 1e-3;

/// A folder's file of this name in any letter case, or an empty path.
std::string set_file(const fs::path& folder, std::string_view name) {
  std::error_code ignored;
  if (detail::is_file(folder / name)) return folder / name;
  for (const auto& entry : fs::directory_iterator(folder, ignored)) {
    if (detail::lower(entry.path().filename().string()) == name) return entry.path();
  }
  return "";
}

fs::path set_folder(const std::string& source) {
  if (!set_file(source, "molecules.xyz").empty()) return source;
  const std::vector<std::string> bundled = bundled_sets();
  if (std::ranges::count(bundled, detail::lower(source)) > 0) {
    return fs::path(detail::data_folder("sets")) / detail::lower(source);
  }
  std::error_code ignored;
  if (fs::exists(source, ignored)) {
    throw InputError(
        "{} is no set: that is a folder with molecules.xyz, and a table such as reactions.csv or "
        "dipoles.csv",
        in_quotes(source));
  }
  throw InputError(detail::unknown_name("set or folder", source, bundled) +
                   " (`oepdh list sets` shows all)");
}

std::pair<Quantity, std::string> table_of(const fs::path& folder, const std::string& source) {
  std::vector<std::pair<Quantity, std::string>> found;
  for (int k = 0; const detail::QuantityNames& names : detail::quantity_names) {
    const auto quantity = static_cast<Quantity>(k++);
    const std::string file = set_file(folder, std::string(names.rows) + ".csv");
    if (!file.empty()) found.emplace_back(quantity, file);
  }
  if (found.size() == 1) return found.front();
  throw InputError(
      "the set {} must hold one of reactions.csv, dipoles.csv, polarizabilities.csv, "
      "ionisations.csv and excitations.csv, and has {}",
      in_quotes(source), found.empty() ? "none" : "more than one");
}

/// The value of `name=` as it is written, up to a blank unless it is in quotes.
std::string frame_name(const detail::Line& comment) {
  const std::string text = detail::lower(comment.text);
  for (auto at = text.find("name"); at != std::string::npos; at = text.find("name", at + 1)) {
    std::string_view rest = detail::trim(comment.text.substr(at + 4));
    const bool starts_word = at == 0 || std::string_view(" \t,;").find(text[at - 1]) != text.npos;
    if (!starts_word || !rest.starts_with('=')) continue;
    rest = detail::trim(rest.substr(1));
    if (rest.starts_with('"')) return std::string(rest.substr(1, rest.find('"', 1) - 1));
    rest = rest.substr(0, rest.find_first_of(" \t;"));
    if (rest.ends_with(',')) rest.remove_suffix(1);
    if (!rest.empty()) return std::string(rest);
  }
  comment.fail("the comment must name the molecule, as in 'name=water charge=0 multiplicity=1'");
}

void read_set_molecules(const std::string& path, LengthUnit unit, BenchmarkSet& set) {
  const std::string text = detail::read_text(path, limits::geometry_bytes);
  const detail::Lines lines(text, path);
  if (const auto first = lines.peek(); !first || !detail::atom_count(*first)) {
    throw InputError(path + " must hold XYZ frames, each starting with its count of atoms");
  }
  std::vector<detail::XyzComment> comments;
  GeometryNotes none{.offers_flags = false};
  std::vector<Molecule> frames = detail::parse_xyz(lines, unit, none, &comments);
  for (std::size_t k = 0; k < frames.size(); ++k) {
    const std::string name = frames[k].title = frame_name(comments[k].line);
    if (!set.molecules.emplace(name, std::move(frames[k])).second)
      comments[k].line.fail("the name {} is given twice", in_quotes(name));
    set.notes[name] = std::move(comments[k].notes);
  }
}

/// about.txt: a line of description, and then the credit.
void read_about(const std::string& path, BenchmarkSet& set) {
  const std::string text = detail::read_text(path, limits::recipe_bytes);
  const detail::Words lines = detail::split(text, "\n");
  if (lines.empty()) return;
  set.description = detail::trim(lines.front());
  set.citation = fmt::format("{}", fmt::join(lines.begin() + 1, lines.end(), " "));
}

const Molecule& checked_molecule(const std::string& name, const BenchmarkSet& set) {
  const auto found = set.molecules.find(name);
  if (found == set.molecules.end()) {
    std::vector<std::string> known;
    for (const auto& item : set.molecules) known.push_back(item.first);
    throw InputError(detail::unknown_name("molecule", name, known));
  }
  const Molecule& molecule = found->second;
  try {
    // Bare nuclei have an energy too.
    validate(molecule.electron_count() == 0 ? Molecule{molecule.atoms} : molecule);
  } catch (const InputError& error) {
    throw InputError("the molecule {}: {}", in_quotes(name), error.what());
  }
  return molecule;
}

void check_balance(const Reaction& reaction, const BenchmarkSet& set) {
  std::map<int, double> gained;
  double charge = 0;
  for (const Reactant& reactant : reaction.stoichiometry) {
    const Molecule& molecule = set.molecules.at(reactant.molecule);
    for (const Atom& atom : molecule.atoms) {
      if (!atom.ghost) gained[atom.atomic_number] += reactant.coefficient;
    }
    charge += reactant.coefficient * molecule.charge;
  }
  std::erase_if(gained, [](const auto& item) { return std::abs(item.second) < balance_tolerance; });
  if (gained.empty()) return;
  // An atom by itself stands for its total energy.
  const Molecule& first = set.molecules.at(reaction.stoichiometry.front().molecule);
  if (reaction.stoichiometry.size() == 1 && first.atoms.size() == 1) return;
  // A proton has no energy, so sets leave it out. Its charge then gives it away.
  if (gained.size() == 1 && gained.contains(1) &&
      std::abs(gained.at(1) - charge) < balance_tolerance)
    return;
  std::vector<std::string> parts;
  parts.reserve(gained.size());
  for (const auto& [element, count] : gained) {
    parts.push_back(fmt::format("{:+g} {}", count, element_symbol(element)));
  }
  throw InputError(
      "{} does not balance its atoms: it leaves {}; check its "
      "coefficients, which are negative for educts",
      in_quotes(reaction.name), fmt::join(parts, ", "));
}

}  // namespace

void detail::check_reaction(const Reaction& reaction, const BenchmarkSet& set) {
  const auto require = [&](bool holds, const char* fault) {
    if (!holds) throw InputError("{} {}", in_quotes(reaction.name), fault);
  };
  if (reaction.name.empty()) throw InputError("a reaction has no name");
  require(std::isfinite(reaction.reference), "has a reference that is not finite");
  require(reaction.weight >= 0 && std::isfinite(reaction.weight), "needs a weight of 0 or more");
  require(reaction.axis >= 0 && reaction.axis < 3, "has an axis other than 0, 1 or 2");
  require(!reaction.stoichiometry.empty(), "names no molecule");
  for (const Reactant& reactant : reaction.stoichiometry) {
    const Molecule& molecule = checked_molecule(reactant.molecule, set);
    require(std::isfinite(reactant.coefficient), "has a coefficient that is not finite");
    require(set.quantity != Quantity::dipole || molecule.charge == 0,
            "is an ion, whose dipole depends on the origin; leave it out");
    require(set.quantity == Quantity::energy || molecule.electron_count() > 0, "has no electrons");
  }
  if (set.quantity == Quantity::energy) check_balance(reaction, set);
}

void validate(const BenchmarkSet& set) {
  try {
    if (set.reactions.empty()) throw InputError("it has no reactions");
    std::set<std::string> names;
    for (const Reaction& reaction : set.reactions) {
      detail::check_reaction(reaction, set);
      if (names.insert(reaction.name).second) continue;
      throw InputError("the name {} is given twice", in_quotes(reaction.name));
    }
  } catch (const InputError& error) {
    throw InputError("the set {}: {}", in_quotes(set.name), error.what());
  }
}

BenchmarkSet load_benchmark_set(const std::string& name_or_folder, LengthUnit unit) {
  const fs::path folder = set_folder(name_or_folder);
  const auto [quantity, table] = table_of(folder, name_or_folder);
  const fs::path whole = (fs::absolute(folder) / "").lexically_normal().parent_path();
  BenchmarkSet set{whole.filename(), quantity};
  set.files = {set_file(folder, "molecules.xyz"), table};
  const bool is_bundled = folder != name_or_folder;
  read_set_molecules(set.files[0], is_bundled ? LengthUnit::angstrom : unit, set);
  detail::read_set_table(detail::read_text(set.files[1], limits::geometry_bytes), set.files[1],
                         set);
  if (const std::string about = set_file(folder, "about.txt"); !about.empty()) {
    read_about(set.files.emplace_back(about), set);
  }
  return set;
}

std::vector<std::string> bundled_sets() {
  std::set<std::string> names;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(detail::data_folder("sets"), ignored)) {
    if (entry.is_directory()) names.insert(entry.path().filename());
  }
  return {names.begin(), names.end()};
}

}  // namespace oepdh
