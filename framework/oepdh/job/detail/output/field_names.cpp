#include "oepdh/job/detail/output/field_names.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "oepdh/analysis/fields.hpp"
#include "oepdh/pipeline/detail/options.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/suggest.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

/// homo, homo-1, lumo, lumo+2, or orbital_5 counted from 1.
std::optional<Index> orbital_index(const std::string& name, int occupied) {
  if (name == "homo" || name == "lumo") return name == "homo" ? occupied - 1 : occupied;
  const auto after = [&](std::string_view prefix) -> std::optional<Index> {
    const auto number = name.starts_with(prefix) ? parse_integer(name.substr(prefix.size())) : -1;
    if (number && *number >= 0) return *number;
    return {};
  };
  if (const auto steps = after("homo-")) return occupied - 1 - *steps;
  if (const auto steps = after("lumo+")) return occupied + *steps;
  if (const auto number = after("orbital_")) return *number - 1;
  return {};
}

std::vector<Field> named_fields(const Model* model) {
  using Kind = Field::Kind;
  const auto all_local = [&](Slot slot) {
    if (model && model->given_orbitals) return false;
    return !model || std::ranges::all_of(model->terms, [&](const ModelTerm& term) {
      return term.slot != slot || has_local_potential(term);
    });
  };
  const bool exchange = all_local(Slot::exchange);
  const bool correlation = all_local(Slot::correlation);
  std::vector<Field> fields{{"density", Kind::density},
                            {"determinant_density", Kind::determinant_density},
                            {"spin_density", Kind::spin_density},
                            {"vx", Kind::exchange, {}, 0, exchange},
                            {"vc", Kind::correlation, {}, 0, correlation},
                            {"vxc", Kind::exchange_correlation, {}, 0, exchange && correlation}};
  if (!model) return fields;
  fields.push_back({"correlated_density", Kind::correlated_density});
  for (Index index = 0; const std::string& name : term_field_names(*model)) {
    fields.push_back({name,
                      Kind::term,
                      {},
                      index,
                      !model->given_orbitals && has_local_potential(model->terms[index])});
    ++index;
  }
  return fields;
}

}  // namespace

std::vector<std::string> term_field_names(const Model& model) {
  std::map<Slot, int> counts;
  std::vector<std::string> names;
  names.reserve(model.terms.size());
  for (const ModelTerm& term : model.terms) {
    names.push_back(fmt::format("v_{}_{}", slot_name(term.slot), counts[term.slot]++));
  }
  return names;
}

Field parse_field(const std::string& name, const System& system, const Model* model,
                  const std::optional<Electrons>& electrons) {
  Field field{.name = lower(name)};
  std::string base = field.name;
  if (!base.starts_with("spin_") && (base.ends_with("_alpha") || base.ends_with("_beta"))) {
    field.spin = base.ends_with("_beta") ? 1 : 0;
    base.erase(base.rfind('_'));
  }
  const int spin = field.spin.value_or(0);
  const int occupied = electrons ? static_cast<int>(std::ceil((*electrons)[spin]))
                                 : system.molecule().spin_counts()[spin];
  if (const auto index = orbital_index(base, occupied)) {
    const Index count = system.orthonormal_basis().cols();
    if (*index < 0 || *index >= count) {
      throw InputError("the field {} would be orbital {}, and there are 1 to {}", in_quotes(name),
                       *index + 1, count);
    }
    return {field.name, Field::Kind::orbital, field.spin, *index};
  }
  for (const auto& [prefix, kind] :
       {std::pair<std::string_view, Field::Kind>{"hole_", Field::Kind::hole},
        {"electron_", Field::Kind::electron}}) {
    const int state =
        base.starts_with(prefix) ? parse_integer(base.substr(prefix.size())).value_or(0) : 0;
    if (state > 0) return {field.name, kind, field.spin, state - 1};
  }
  std::vector<std::string> known{"homo",      "homo-1", "lumo",      "lumo+1",
                                 "orbital_1", "hole_1", "electron_1"};
  for (const Field& named : named_fields(model)) {
    if (named.name == base) return {field.name, named.kind, field.spin, named.index, named.exists};
    known.push_back(named.name);
  }
  throw InputError("{} (there are {})", unknown_name("field", name, known), fmt::join(known, ", "));
}

}  // namespace oepdh::detail
