#pragma once

#include <string>

#include "oepdh/job/detail/records/result_record.hpp"

namespace oepdh::detail {

inline constexpr const char* note_on_ions_in_solvent =
    "In a solvent neither way is vertical: a slope has none of the solvent's answer to the new\n"
    "charge, and a run of the ion has all of it, the slow part too.\n";
inline constexpr const char* note_on_ip_and_ea =
    "IP and EA are slopes of the energy by the electron number (an OEP's IP is -HOMO), not energy\n"
    "differences. Without full exact exchange at long range they can be off by several eV. For "
    "the\n"
    "vertical values, run the ions with --charge and subtract the energies.\n";

/// A result for a reader. Empty on an MPI rank other than the first.
std::string format_report(const Result& found);

std::string format_scan_report(const ScanRecord& scan);
/// Of an assessment or a fit.
std::string format_set_report(const AssessmentRecord& assessment,
                              const std::optional<FitRecord>& fit);

std::string format_diagnosis_report(const DiagnosisRecord& diagnosis);
std::string format_potentials_report(const PotentialsRecord& potentials);
std::string format_excitation_report(const ExcitationsRecord& excitations);
std::string format_quasiparticle_report(const QuasiparticlesRecord& levels);
std::string format_adiabatic_report(const AdiabaticRecord& connection);

/// The populations, the optimised geometry, the gradient and the vibrations, where there are any.
std::string format_geometry_report(const ResultRecord& result);

}  // namespace oepdh::detail
