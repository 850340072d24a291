#include "oepdh/io/detail/basis/basis_formats.hpp"
#include "oepdh/io/detail/json_input.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/limits.hpp"
#include "oepdh/system/elements.hpp"

namespace oepdh::detail {
namespace {

std::vector<double> primitive_numbers(const JsonInput& array) {
  std::vector<double> numbers;
  for (const JsonInput& number : array.elements(limits::primitives_per_shell))
    numbers.push_back(number.real());
  return numbers;
}

void read_bse_shell(const JsonInput& shell, ElementBasis& element) {
  const std::string type = shell.has("function_type") ? shell["function_type"].text() : "gto";
  if (!type.starts_with("gto")) shell["function_type"].fail("only Gaussian functions can be used");
  element.cartesian = element.cartesian || type == "gto_cartesian";
  ShellTable table{{}, primitive_numbers(shell["exponents"])};
  for (const JsonInput& l : shell["angular_momentum"].elements(limits::shells_per_element)) {
    if (l.integer() < 0 || l.integer() > 20) l.fail("this is no angular momentum");
    table.momenta.push_back(l.integer());
  }
  for (const JsonInput& column : shell["coefficients"].elements(limits::shells_per_element)) {
    table.coefficients.push_back(primitive_numbers(column));
  }
  if (const auto fault = add_shells(table, element)) shell.fail(*fault);
}

/// The channel of the highest l is the local one.
CorePotential read_bse_ecp(const JsonInput& entry) {
  CorePotential potential{entry["ecp_electrons"].integer()};
  for (const JsonInput& channel : entry["ecp_potentials"].elements(limits::shells_per_element)) {
    if (channel.has("ecp_type") && channel["ecp_type"].text() == "spinorbit_ecp") continue;
    const auto momenta = channel["angular_momentum"].elements(1);
    const auto columns = channel["coefficients"].elements(1);
    if (momenta.empty() || columns.empty() || momenta[0].integer() < 0) {
      channel.fail("expected one angular momentum and one column of coefficients");
    }
    const auto powers = channel["r_exponents"].elements(limits::primitives_per_shell);
    const std::vector<double> exponents = primitive_numbers(channel["gaussian_exponents"]);
    const std::vector<double> coefficients = primitive_numbers(columns[0]);
    if (powers.size() != exponents.size() || powers.size() != coefficients.size()) {
      channel.fail("each term takes one power, one exponent and one coefficient");
    }
    for (std::size_t k = 0; k < powers.size(); ++k) {
      potential.terms.push_back(
          {momenta[0].integer(), powers[k].integer(), exponents[k], coefficients[k]});
    }
    potential.local_l = std::max(potential.local_l, momenta[0].integer());
  }
  return potential;
}

}  // namespace

BasisFile parse_bse_json(std::string_view text, std::string_view name) {
  const nlohmann::json document = JsonInput::parse(text, name);
  const JsonInput elements = JsonInput(document, name)["elements"];
  BasisFile file;
  for (const std::string& key : elements.keys()) {
    const JsonInput entry = elements[key];
    const int z = parse_integer(key).value_or(0);
    if (z < 1) entry.fail("expected an atomic number as the key");
    if (z > element_count) continue;
    ElementBasis& element = file[z];
    try {
      if (entry.has("ecp_potentials") || entry.has("ecp_electrons")) {
        element.core_potential = read_bse_ecp(entry);
      }
      if (element.core_potential && !entry.has("electron_shells")) continue;
      for (const JsonInput& shell : entry["electron_shells"].elements(limits::shells_per_element)) {
        read_bse_shell(shell, element);
      }
    } catch (const InputError& error) {
      element.fault = error.what();
    }
  }
  return file;
}

}  // namespace oepdh::detail
