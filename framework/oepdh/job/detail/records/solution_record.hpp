#pragma once

#include <array>
#include <boost/hana/adapt_struct.hpp>
#include <functional>

#include "oepdh/analysis/inversion.hpp"
#include "oepdh/job/detail/records/members.hpp"
#include "oepdh/job/detail/run/properties.hpp"

BOOST_HANA_ADAPT_STRUCT(oepdh::Stability, status, followed, energy_change, curvature,
                        spin_curvature, spin_unstable, broken_symmetry);

// Stored points of release 0.1.0 lack the stability, the dispersion and an OEP's last three keys.
namespace oepdh::detail {

template <>
inline constexpr auto enum_names<Stability::Status> = std::array{"unchecked", "stable", "unstable"};
template <>
inline constexpr auto enum_names<Treatment> =
    std::array{"density_matrix", "local", "after_scf", "optimized"};
/// Those that hold terms.
template <>
inline constexpr auto enum_names<Slot> = std::array{"exchange", "correlation"};

template <class T>
struct BySpin {
  BOOST_HANA_DEFINE_STRUCT(BySpin, (T, alpha), (T, beta));
};

/// A single channel stands for both spins.
template <class Channel, class Convert>
auto by_spin(const std::vector<Channel>& channels, Convert convert) {
  using Spins = BySpin<std::decay_t<std::invoke_result_t<Convert, const Channel&>>>;
  if (channels.empty()) return std::optional<Spins>();
  return std::optional(
      Spins{std::invoke(convert, channels.front()), std::invoke(convert, channels.back())});
}

struct TermRecord {
  BOOST_HANA_DEFINE_STRUCT(TermRecord, (Slot, slot), (std::string, kind), (std::string, label),
                           (Treatment, treatment), (double, weight), (double, energy),
                           (Json, notes), (Json, details), (Omittable<std::string>, name),
                           (Omittable<double>, formula_derivative));
};

struct EnergyRecord {
  BOOST_HANA_DEFINE_STRUCT(EnergyRecord, (double, total), (double, nuclear), (double, one_electron),
                           (double, hartree), (double, exchange), (double, correlation),
                           (Omittable<double>, dispersion), (std::vector<TermRecord>, terms),
                           (Omittable<double>, formula_correction), (Omittable<double>, solvation));
};

struct FrontierLevels {
  using Level = std::optional<double>;
  BOOST_HANA_DEFINE_STRUCT(FrontierLevels, (Level, homo), (Level, lumo), (Level, ip), (Level, ea),
                           (Level, discontinuity), (Level, discontinuity_exchange),
                           (Level, discontinuity_correlation), (Omittable<double>, ip_estimate),
                           (Omittable<double>, ea_estimate), (Omittable<bool>, aufbau));
};

struct FrontierRecord {
  BOOST_HANA_DEFINE_STRUCT(FrontierRecord, (Inline<FrontierLevels>, levels),
                           (Omittable<BySpin<FrontierLevels>>, spins));
};

struct OepRecord {
  BOOST_HANA_DEFINE_STRUCT(OepRecord, (Index, basis_size), (Index, kept_rank), (double, residual),
                           (double, exchange_constant), (double, correlation_constant),
                           (double, homo_mismatch), (Omittable<Index>, fragments),
                           (Omittable<double>, step), (Omittable<double>, strength));
};

/// What a run and a scan's point share. An inversion has a part of it, and a failure hardly any.
struct SolutionRecord {
  BOOST_HANA_DEFINE_STRUCT(SolutionRecord, (Omittable<int>, iterations),
                           (Omittable<bool>, unrestricted), (Omittable<Stability>, stability),
                           (Omittable<EnergyRecord>, energy), (Omittable<FrontierRecord>, frontier),
                           (Omittable<Position>, dipole), (Omittable<std::string>, density_kind),
                           (Omittable<Position>, determinant_dipole),
                           (Omittable<double>, spin_squared), (Omittable<BySpin<OepRecord>>, oep),
                           (Omittable<std::vector<std::string>>, accelerations));

  /// All empty without a solution.
  [[nodiscard]] FrontierLevels levels() const { return frontier.value_or(FrontierRecord{}).levels; }
};

SolutionRecord solution_record(const Model& model, const System& system,
                               const Properties& properties);
/// `target` is the density that was inverted.
SolutionRecord solution_record(const Inversion& inversion, const System& system,
                               const SpinMatrices& target);

}  // namespace oepdh::detail
