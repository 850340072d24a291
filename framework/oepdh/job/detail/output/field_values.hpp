#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "oepdh/analysis/excitations.hpp"
#include "oepdh/analysis/fields.hpp"
#include "oepdh/job/detail/output/field_names.hpp"

namespace oepdh::detail {

/// What fields are made from, whether a run or an inversion gave it.
struct FieldSource {
  const System& system;
  const Wavefunction& wavefunction;
  SpinMatrices density;
  std::function<Potentials(int channel, const Points&)> potentials;
  SpinMatrices correlated_density{};
  std::vector<Excitation> states{};  ///< As the result lists them.
};

/// One for each field, absent where the source does not have it.
std::vector<std::optional<Vector>> field_values(const std::vector<Field>& fields,
                                                const FieldSource& source, const Points& points);

/// The points and their fields, with a header. An absent value is an empty cell.
std::string format_fields(const std::vector<Field>& fields, const FieldSource& source,
                          const Points& points);

}  // namespace oepdh::detail
