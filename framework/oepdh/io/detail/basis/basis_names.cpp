#include "oepdh/io/detail/basis/basis_names.hpp"

#include <algorithm>
#include <cstdlib>

#include "oepdh/support/detail/data_folders.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/system/elements.hpp"

namespace oepdh::detail {
namespace {

constexpr std::string_view first_release_sets =
    "3-21g 6-311gs 6-311gss 6-311ppgss 6-31g 6-31gs 6-31gss 6-31pgs 6-31pgss 6-31ppgss aug-cc-pvdz "
    "aug-cc-pvqz aug-cc-pvtz cc-pv5z cc-pvdz cc-pvqz-jkfit cc-pvqz cc-pvtz-jkfit cc-pvtz "
    "d-aug-cc-pvdz d-aug-cc-pvtz def2-qzvp def2-svp def2-tzvp def2-tzvpp def2-universal-jkfit "
    "smiga2016 sto-3g";

/// Undoes what file names do to "6-31+g*" and "cc-pv(t+d)z", by psi4-data's convention.
std::string usual_spelling(std::string stem) {
  if (const auto g = stem.find('g'); stem.starts_with("6-31") && g != std::string::npos) {
    const auto split_point = stem.begin() + static_cast<std::ptrdiff_t>(g);
    std::replace(stem.begin(), split_point, 'p', '+');
    std::replace(split_point, stem.end(), 's', '*');
  }
  const auto first = stem.find('_');
  const auto last = stem.rfind('_');
  if (first == last) return stem;
  if (stem.compare(last - 2, 2, "pd") == 0 && stem.compare(last + 1, 1, "z") == 0)
    stem[last - 2] = '+';
  stem[first] = '(';
  stem[last] = ')';
  std::replace(stem.begin(), stem.end(), '_', ',');
  return stem;
}

BasisChoice parse_basis_choice(std::string_view part) {
  const auto equals = part.find('=');
  // After a colon come the options of a generated set.
  if (equals == std::string_view::npos || part.find(':') < equals)
    return {0, std::string(trim(part))};
  const std::string_view symbol = trim(part.substr(0, equals));
  const auto z = find_element(symbol);
  if (!z)
    throw InputError("unknown element " + in_quotes(symbol) + " in the basis " + in_quotes(part));
  return {*z, std::string(trim(part.substr(equals + 1)))};
}

}  // namespace

std::string basis_key(std::string_view name) {
  std::string key;
  for (const char c : lower(name)) {
    const auto special = std::string_view("*+(),").find(c);
    if (c != '-' && c != ' ') key += special == std::string_view::npos ? c : "sp___"[special];
  }
  if (key.ends_with("g_d_")) key.replace(key.size() - 3, 3, "s");
  if (key.ends_with("g_d_p_")) key.replace(key.size() - 5, 5, "ss");
  return key;
}

bool is_first_release_set(std::string_view name) {
  return std::ranges::count(split(first_release_sets), basis_key(name), basis_key) > 0;
}

std::vector<std::string> basis_folders(std::string_view name) {
  std::vector<std::string> folders;
  const auto add = [&](const char* variable, const char* otherwise) {
    const char* path = std::getenv(variable);
    for (const std::string_view folder : split(path ? path : otherwise, ":"))
      folders.emplace_back(folder);
  };
  add("OEPDH_BASIS_PATH", "");
  folders.insert(is_first_release_set(name) ? folders.begin() : folders.end(),
                 data_folder("basis"));
  add("OEPDH_SYSTEM_BASIS_PATH", "/usr/share/psi4/basis");
  // Releases without these took such names from the folders above, and must give the same numbers.
  folders.push_back(data_folder("basis") + "/more");
  return folders;
}

std::vector<BasisEntry> basis_sets_in(const std::string& folder) {
  std::vector<BasisEntry> entries;
  for (const char* extension : {".gbs", ".nw", ".json"}) {
    for (const std::string& stem : file_stems(folder, extension)) {
      std::string path = folder;
      entries.push_back({usual_spelling(stem), path.append("/").append(stem).append(extension)});
    }
  }
  std::stable_sort(entries.begin(), entries.end(),
                   [](const auto& a, const auto& b) { return a.name < b.name; });
  return entries;
}

std::optional<std::string> find_basis_file(const std::string& folder, std::string_view name) {
  const std::string key = basis_key(name);
  for (const BasisEntry& entry : basis_sets_in(folder)) {
    if (basis_key(entry.name) == key) return entry.path;
  }
  return std::nullopt;
}

std::vector<BasisChoice> parse_basis_choices(const std::string& text) {
  if (is_file(text)) return {{0, text}};
  std::vector<BasisChoice> choices;
  std::size_t start = 0;
  bool in_brackets = false;  // The comma of 6-31G(d,p) parts nothing.
  for (std::size_t at = 0; at <= text.size(); ++at) {
    if (text[at] == '(' || text[at] == ')') in_brackets = text[at] == '(';
    if (at < text.size() && (text[at] != ',' || in_brackets)) continue;
    const BasisChoice choice = parse_basis_choice(std::string_view(text).substr(start, at - start));
    for (const BasisChoice& earlier : choices) {
      if (earlier.atomic_number != choice.atomic_number) continue;
      throw InputError("the basis " + in_quotes(text) +
                       " gives an element two sets; write it as 'cc-pvtz,H=cc-pvdz'");
    }
    choices.push_back(choice);
    start = at + 1;
  }
  return choices;
}

}  // namespace oepdh::detail
