#pragma once

#include "oepdh/analysis/adiabatic_connection.hpp"
#include "oepdh/analysis/excitations.hpp"
#include "oepdh/analysis/populations.hpp"
#include "oepdh/analysis/quasiparticles.hpp"
#include "oepdh/derivatives/thermochemistry.hpp"
#include "oepdh/job/detail/records/solution_record.hpp"

BOOST_HANA_ADAPT_STRUCT(oepdh::Populations, mulliken, mulliken_spin, loewdin, loewdin_spin,
                        hirshfeld, hirshfeld_spin, mayer);
BOOST_HANA_ADAPT_STRUCT(oepdh::Thermochemistry, temperature, pressure, symmetry_number, enthalpy,
                        entropy, gibbs, gibbs_quasi_harmonic);
BOOST_HANA_ADAPT_STRUCT(oepdh::AdiabaticConnection::Part, slot, label, integrand, integral);

// What a run, an optimisation or an inversion adds to a SolutionRecord.
namespace oepdh::detail {

template <>
inline constexpr auto enum_names<ExcitedSpin> = std::array{"singlet", "triplet", "unrestricted"};

struct TransitionRecord {
  BOOST_HANA_DEFINE_STRUCT(TransitionRecord, (Index, from), (Index, to), (double, weight),
                           (std::string, channel));
};

struct ExcitedStateRecord {
  BOOST_HANA_DEFINE_STRUCT(ExcitedStateRecord, (ExcitedSpin, spin), (double, energy),
                           (double, oscillator_strength), (Index, from), (Index, to),
                           (double, weight), (std::string, channel),
                           (Omittable<double>, uncorrected_energy),
                           (std::vector<TransitionRecord>, transitions), (double, charge_distance));
};

struct ExcitationsRecord {
  BOOST_HANA_DEFINE_STRUCT(ExcitationsRecord, (std::string, kernel), (std::string, approximation),
                           (std::vector<ExcitedStateRecord>, states));
};

struct QuasiparticleRecord {
  BOOST_HANA_DEFINE_STRUCT(QuasiparticleRecord, (double, energy), (double, weight),
                           (Index, orbital), (std::string, channel));
};

struct QuasiparticlesRecord {
  BOOST_HANA_DEFINE_STRUCT(QuasiparticlesRecord, (std::vector<QuasiparticleRecord>, ionisations),
                           (std::vector<QuasiparticleRecord>, affinities));
};

struct AdiabaticRecord {
  BOOST_HANA_DEFINE_STRUCT(AdiabaticRecord, (Vector, coupling), (Vector, integrand),
                           (double, integral), (std::vector<AdiabaticConnection::Part>, terms));
};

/// `frozen` has each such coordinate's value, in Job::units or degrees.
struct OptimizationRecord {
  BOOST_HANA_DEFINE_STRUCT(OptimizationRecord, (bool, converged), (std::size_t, steps),
                           (double, largest_force), (std::vector<double>, energies),
                           (Omittable<bool>, saddle), (Omittable<OrderedMap<double>>, frozen));
};

/// Frequencies are in cm⁻¹, and a mode has one atom a row.
struct VibrationsRecord {
  BOOST_HANA_DEFINE_STRUCT(VibrationsRecord, (Vector, frequencies), (Index, imaginary),
                           (double, zero_point_energy), (std::vector<Matrix>, modes),
                           (Matrix, hessian), (std::vector<double>, masses),
                           (Omittable<Vector>, intensities));
};

struct InvertedSpinRecord {
  BOOST_HANA_DEFINE_STRUCT(InvertedSpinRecord, (Index, kept_rank), (double, constant),
                           (std::optional<double>, strength));
};

struct InversionRecord {
  BOOST_HANA_DEFINE_STRUCT(InversionRecord, (double, density_error), (double, kinetic_energy),
                           (Index, basis_size), (BySpin<InvertedSpinRecord>, spins));
};

}  // namespace oepdh::detail
