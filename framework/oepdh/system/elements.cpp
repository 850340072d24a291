#include "oepdh/system/elements.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/units.hpp"

namespace oepdh {
namespace {

constexpr std::array<std::string_view, element_count> element_symbols{
    "H",  "He", "Li", "Be", "B",  "C",  "N",  "O",  "F",  "Ne", "Na", "Mg", "Al", "Si", "P",
    "S",  "Cl", "Ar", "K",  "Ca", "Sc", "Ti", "V",  "Cr", "Mn", "Fe", "Co", "Ni", "Cu", "Zn",
    "Ga", "Ge", "As", "Se", "Br", "Kr", "Rb", "Sr", "Y",  "Zr", "Nb", "Mo", "Tc", "Ru", "Rh",
    "Pd", "Ag", "Cd", "In", "Sn", "Sb", "Te", "I",  "Xe", "Cs", "Ba", "La", "Ce", "Pr", "Nd",
    "Pm", "Sm", "Eu", "Gd", "Tb", "Dy", "Ho", "Er", "Tm", "Yb", "Lu", "Hf", "Ta", "W",  "Re",
    "Os", "Ir", "Pt", "Au", "Hg", "Tl", "Pb", "Bi", "Po", "At", "Rn", "Fr", "Ra", "Ac", "Th",
    "Pa", "U",  "Np", "Pu", "Am", "Cm", "Bk", "Cf", "Es", "Fm", "Md", "No", "Lr", "Rf", "Db",
    "Sg", "Bh", "Hs", "Mt", "Ds", "Rg", "Cn", "Nh", "Fl", "Mc", "Lv", "Ts", "Og"};

}  // namespace

std::string_view element_symbol(int atomic_number) {
  if (atomic_number < 1 || atomic_number > element_count) {
    throw InputError("no element has the atomic number " + std::to_string(atomic_number));
  }
  return element_symbols[atomic_number - 1];
}

std::optional<int> find_element(std::string_view symbol) {
  if (symbol.empty() || symbol.size() > 2 || !detail::is_letter(symbol[0])) return std::nullopt;
  std::string usual = detail::lower(symbol);
  usual[0] = static_cast<char>(usual[0] - 'a' + 'A');
  for (int z = 1; z <= element_count; ++z) {
    if (element_symbols[z - 1] == usual) return z;
  }
  return std::nullopt;
}

double isotope_mass(int atomic_number) {
  constexpr std::array<double, 103> masses{
      1.007825,   4.002603,   7.016003,   9.012183,   11.009305,  12.000000,  14.003074,
      15.994915,  18.998403,  19.992440,  22.989769,  23.985042,  26.981539,  27.976927,
      30.973762,  31.972071,  34.968853,  39.962383,  38.963706,  39.962591,  44.955908,
      47.947942,  50.943957,  51.940506,  54.938044,  55.934936,  58.933194,  57.935342,
      62.929598,  63.929142,  68.925573,  73.921178,  74.921595,  79.916522,  78.918338,
      83.911498,  84.911790,  87.905613,  88.905840,  89.904698,  92.906373,  97.905405,
      97.907212,  101.904344, 102.905498, 105.903480, 106.905092, 113.903365, 114.903879,
      119.902202, 120.903812, 129.906223, 126.904472, 131.904155, 132.905452, 137.905247,
      138.906356, 139.905443, 140.907658, 141.907729, 144.912756, 151.919740, 152.921238,
      157.924112, 158.925355, 163.929182, 164.930329, 165.930299, 168.934218, 173.938866,
      174.940775, 179.946557, 180.947996, 183.950931, 186.955750, 191.961477, 192.962922,
      194.964792, 196.966569, 201.970643, 204.974428, 207.976653, 208.980399, 208.982431,
      209.987148, 222.017578, 223.019736, 226.025410, 227.027752, 232.038056, 231.035884,
      238.050788, 237.048174, 244.064205, 243.061381, 247.070354, 247.070307, 251.079589,
      252.082980, 257.095106, 258.098432, 259.101030, 266.119830};
  if (atomic_number <= std::ssize(masses)) return masses.at(atomic_number - 1);
  throw InputError("no mass is known for " + std::string(element_symbol(atomic_number)));
}

double covalent_radius(int atomic_number) {
  constexpr std::array<double, 96> angstrom{
      0.31, 0.28, 1.28, 0.96, 0.84, 0.76, 0.71, 0.66, 0.57, 0.58, 1.66, 1.41, 1.21, 1.11,
      1.07, 1.05, 1.02, 1.06, 2.03, 1.76, 1.70, 1.60, 1.53, 1.39, 1.39, 1.32, 1.26, 1.24,
      1.32, 1.22, 1.22, 1.20, 1.19, 1.20, 1.20, 1.16, 2.20, 1.95, 1.90, 1.75, 1.64, 1.54,
      1.47, 1.46, 1.42, 1.39, 1.45, 1.44, 1.42, 1.39, 1.39, 1.38, 1.39, 1.40, 2.44, 2.15,
      2.07, 2.04, 2.03, 2.01, 1.99, 1.98, 1.98, 1.96, 1.94, 1.92, 1.92, 1.89, 1.90, 1.87,
      1.87, 1.75, 1.70, 1.62, 1.51, 1.44, 1.41, 1.36, 1.36, 1.32, 1.45, 1.46, 1.48, 1.40,
      1.50, 1.50, 2.60, 2.21, 2.15, 2.06, 2.00, 1.96, 1.90, 1.87, 1.80, 1.69};
  return angstrom.at(std::min<int>(atomic_number, angstrom.size()) - 1) / angstrom_per_bohr;
}

}  // namespace oepdh
