#pragma once

#include <optional>
#include <string_view>

namespace oepdh {

inline constexpr int element_count = 118;

/// "He" for 2. Throws InputError outside 1 … element_count.
std::string_view element_symbol(int atomic_number);

/// The atomic number of a symbol in any letter case.
std::optional<int> find_element(std::string_view symbol);

/// In dalton: of the most abundant isotope, or else the most stable, from NIST's table. Throws
/// InputError past lawrencium.
double isotope_mass(int atomic_number);

/// In bohr, from Cordero et al., Dalton Trans. 2832 (2008). Past curium it is curium's.
double covalent_radius(int atomic_number);

}  // namespace oepdh
