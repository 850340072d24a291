#pragma once

#include <algorithm>
#include <vector>

#include "oepdh/job/detail/records/status.hpp"

namespace oepdh::detail {

/// What a set may ask of a species beside its energy.
enum class Property {
  dipole,
  polarizability_x,
  polarizability_y,
  polarizability_z,
  ionisation,
  singlet,
  triplet
};
template <>
inline constexpr auto enum_names<Property> =
    std::array{"dipole",     "polarizability_x", "polarizability_y", "polarizability_z",
               "ionisation", "singlet",          "triplet"};

/// In atomic units, and in the order of Property.
struct SpeciesProperties {
  using Value = Omittable<double>;
  BOOST_HANA_DEFINE_STRUCT(SpeciesProperties, (Value, dipole), (Value, polarizability_x),
                           (Value, polarizability_y), (Value, polarizability_z),
                           (Value, ionisation), (Value, singlet), (Value, triplet));

  static constexpr std::array all{
      &SpeciesProperties::dipole,           &SpeciesProperties::polarizability_x,
      &SpeciesProperties::polarizability_y, &SpeciesProperties::polarizability_z,
      &SpeciesProperties::ionisation,       &SpeciesProperties::singlet,
      &SpeciesProperties::triplet};

  [[nodiscard]] const Value& of(Property property) const {
    return this->*all.at(static_cast<std::size_t>(property));
  }
  [[nodiscard]] bool has(const std::vector<Property>& wanted) const {
    return std::ranges::all_of(wanted, [&](Property one) { return of(one).has_value(); });
  }
  void fill_gaps_from(const SpeciesProperties& other) {
    for (const auto member : all) {
      if (!(this->*member)) this->*member = other.*member;
    }
  }
};

/// What a small step of one parameter does to a species.
struct SpeciesChange {
  BOOST_HANA_DEFINE_STRUCT(SpeciesChange, (double, energy),
                           (Inline<SpeciesProperties>, properties));
};

/// A species with one recipe, as docs/files.md describes it. `energy` is without dispersion, and
/// `after_energy` says that only a property or a derivative failed.
struct SpeciesRecord {
  BOOST_HANA_DEFINE_STRUCT(SpeciesRecord, (SolveStatus, status), (Omittable<FailureKind>, kind),
                           (std::string, message), (int, iterations),
                           (std::vector<std::string>, warnings), (Omittable<double>, energy),
                           (Omittable<double>, spin_squared),
                           (Omittable<std::vector<double>>, terms),
                           (Inline<SpeciesProperties>, properties), (Omittable<bool>, after_energy),
                           (Omittable<double>, energy_on_other_density));

  // These two depend on the job, and are no keys.
  std::vector<SpeciesChange> changes{};  ///< In the order of Variant::neighbours.
  double dispersion = 0;

  [[nodiscard]] bool converged() const { return status == SolveStatus::converged; }
  [[nodiscard]] double total_energy() const { return energy.value() + dispersion; }
  [[nodiscard]] FailureKind failure_kind() const {
    return kind.value_or(FailureKind::not_converged);
  }
};

}  // namespace oepdh::detail
