#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "oepdh/io/basis_library.hpp"

namespace oepdh::detail {

/// Ends the message about a set, or an element's functions, that we do not have.
inline constexpr const char* basis_file_advice =
    "a basis file serves in place of a name, such as one from basissetexchange.org";

/// Goes before it where that package is missing.
inline constexpr const char* basis_exchange_advice =
    "`pip install basis-set-exchange` adds hundreds of names, and ";

/// The same for every spelling of a set: "6-31G*", "6-31G(d)" and the file stem "6-31gs".
std::string basis_key(std::string_view name);

/// These have always come before a user's sets. Those that were bundled later give way.
bool is_first_release_set(std::string_view name);

/// In the order in which this set is looked for.
std::vector<std::string> basis_folders(std::string_view name = "");

/// The sets in one folder, sorted, under their usual spellings.
std::vector<BasisEntry> basis_sets_in(const std::string& folder);

std::optional<std::string> find_basis_file(const std::string& folder, std::string_view name);

/// The parts of "cc-pvtz,H=cc-pvdz".
struct BasisChoice {
  int atomic_number = 0;  ///< 0 stands for every other element.
  std::string set;
};
std::vector<BasisChoice> parse_basis_choices(const std::string& text);

}  // namespace oepdh::detail
