#pragma once

#include <vector>

#include "oepdh/job/detail/records/status.hpp"

namespace oepdh::detail {

/// What a small step of one parameter does to a species.
struct SpeciesChange {
  BOOST_HANA_DEFINE_STRUCT(SpeciesChange, (double, energy), (Omittable<double>, dipole));
};

/// A species with one recipe, as docs/files.md describes it. `energy` is without dispersion, and
/// `after_energy` says that only a dipole or a derivative failed.
struct SpeciesRecord {
  BOOST_HANA_DEFINE_STRUCT(SpeciesRecord, (SolveStatus, status), (Omittable<FailureKind>, kind),
                           (std::string, message), (int, iterations),
                           (std::vector<std::string>, warnings), (Omittable<double>, energy),
                           (Omittable<double>, spin_squared),
                           (Omittable<std::vector<double>>, terms), (Omittable<double>, dipole),
                           (Omittable<bool>, after_energy),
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
