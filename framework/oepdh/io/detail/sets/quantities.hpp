#pragma once

#include <array>

#include "oepdh/io/benchmark_set.hpp"

namespace oepdh::detail {

struct QuantityNames {
  const char* rows;  ///< With ".csv", the file of their table.
  const char* unit;
  const char* known_units;
};

/// In the order of Quantity.
inline constexpr std::array<QuantityNames, 5> quantity_names{
    {{"reactions", "kcal/mol", "kcal/mol, kJ/mol, eV, meV, Eh, mEh or cm-1"},
     {"dipoles", "debye", "debye or au"},
     {"polarizabilities", "au", "au"},
     {"ionisations", "eV", "eV, meV, Eh, mEh, kcal/mol, kJ/mol or cm-1"},
     {"excitations", "eV", "eV, meV, Eh, mEh, kcal/mol, kJ/mol or cm-1"}}};

inline const QuantityNames& names_of(Quantity quantity) {
  return quantity_names.at(static_cast<std::size_t>(quantity));
}

}  // namespace oepdh::detail
