#include "oepdh/scf/solvent.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/suggest.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh {
namespace {

struct KnownSolvent {
  std::string_view names;  ///< The usual one first.
  double permittivity;
};

// At 298 K, from the Minnesota Solvent Descriptor Database of Winget, Dolney, Giesen, Cramer and
// Truhlar.
constexpr KnownSolvent known_solvents[] = {{"water h2o", 78.3553},
                                           {"dimethylsulfoxide dmso", 46.826},
                                           {"dimethylformamide dmf n,n-dimethylformamide", 37.219},
                                           {"nitromethane", 36.562},
                                           {"acetonitrile mecn ch3cn", 35.688},
                                           {"methanol meoh", 32.613},
                                           {"ethanol etoh", 24.852},
                                           {"acetone", 20.493},
                                           {"pyridine", 12.978},
                                           {"octanol 1-octanol n-octanol", 9.8629},
                                           {"dichloromethane dcm ch2cl2", 8.93},
                                           {"tetrahydrofuran thf", 7.4257},
                                           {"ethyl-acetate ethyl-ethanoate", 5.9867},
                                           {"chloroform chcl3", 4.7113},
                                           {"diethyl-ether ether", 4.24},
                                           {"toluene", 2.3741},
                                           {"benzene", 2.2706},
                                           {"carbon-tetrachloride ccl4", 2.228},
                                           {"dioxane 1,4-dioxane", 2.2099},
                                           {"cyclohexane", 2.0165},
                                           {"hexane n-hexane", 1.8819}};

std::string solvent_key(std::string_view name) {
  std::string key = detail::lower(name);
  std::erase_if(key, [](char c) { return c == ' ' || c == '-' || c == '_'; });
  return key;
}

}  // namespace

Solvent find_solvent(const std::string& name_or_permittivity) {
  if (const auto number = detail::parse_real(name_or_permittivity)) {
    if (*number >= 1) return {*number};
    throw InputError("--solvent {}: a permittivity is 1 or more", name_or_permittivity);
  }
  std::vector<std::string> usual;
  for (const auto& [names, permittivity] : known_solvents) {
    const auto all = detail::split(names);
    usual.emplace_back(all.front());
    if (std::ranges::count(all, solvent_key(name_or_permittivity), solvent_key) > 0)
      return {permittivity, usual.back()};
  }
  throw InputError("{}; give a permittivity, or one of {}",
                   detail::unknown_name("solvent", name_or_permittivity, usual),
                   fmt::join(usual, ", "));
}

}  // namespace oepdh
