#include "oepdh/io/detail/geometry/variables.hpp"

#include "oepdh/io/detail/geometry/geometry_formats.hpp"
#include "oepdh/support/detail/strings.hpp"

namespace oepdh::detail {

std::optional<std::string> with_variable(std::string_view text, std::string_view name,
                                         std::string_view value) {
  std::string changed;
  std::size_t copied = 0;
  Lines lines(text, "");
  while (const std::optional<Line> line = lines.next()) {
    const std::optional<VariableRow> variable = find_variable(*line);
    if (!variable || !parse_real(variable->value)) continue;
    // Psi4 writes MOLECULE.NAME.
    if (lower(variable->name.substr(variable->name.find('.') + 1)) != lower(name)) continue;
    const auto start = static_cast<std::size_t>(variable->value.data() - text.data());
    changed.append(text.substr(copied, start - copied)).append(value);
    copied = start + variable->value.size();
  }
  if (copied == 0) return std::nullopt;
  return changed.append(text.substr(copied));
}

}  // namespace oepdh::detail
