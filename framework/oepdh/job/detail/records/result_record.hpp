#pragma once

#include "oepdh/job/detail/records/diagnosis_records.hpp"
#include "oepdh/job/detail/records/run_records.hpp"
#include "oepdh/job/detail/records/scan_records.hpp"
#include "oepdh/job/detail/records/set_records.hpp"
#include "oepdh/job/detail/records/system_record.hpp"
#include "oepdh/job/job.hpp"
#include "oepdh/support/detail/phase_ledger.hpp"

BOOST_HANA_ADAPT_STRUCT(oepdh::detail::PhaseRecord, name, seconds, flops);

namespace oepdh::detail {

inline constexpr int result_schema_version = 1;

template <>
inline constexpr auto enum_names<Task> =
    std::array{"run", "scan", "invert", "assess", "fit", "optimize", "diagnose", "potentials"};

struct VersionsRecord {
  BOOST_HANA_DEFINE_STRUCT(VersionsRecord, (std::string, oepdh), (std::string, libxc),
                           (std::optional<std::string>, commit), (std::string, sources));
};

struct RanksRecord {
  BOOST_HANA_DEFINE_STRUCT(RanksRecord, (std::vector<long long>, peak_memory),
                           (std::vector<long long>, bytes_sent));
};

struct TimingsRecord {
  BOOST_HANA_DEFINE_STRUCT(TimingsRecord, (double, total), (int, threads),
                           (std::vector<PhaseRecord>, phases));
};

/// All that a job found, in hartree and bohr. configs/schema/result.schema.json describes each key.
/// Under MPI, only the first rank has a `system`, a `scan` or an `assessment`.
struct ResultRecord {
  // clang-format off
  BOOST_HANA_DEFINE_STRUCT(ResultRecord,
      (int, schema_version),
      (Task, command),
      (bool, converged),
      (std::vector<JobError>, errors),
      (VersionsRecord, versions),
      (std::vector<std::string>, inputs),
      (OrderedMap<decltype(GivenOption::value)>, options),
      (OrderedMap<decltype(GivenOption::value)>, resolved_options),
      (Omittable<int>, ranks),
      (Omittable<RanksRecord>, by_rank),
      (Omittable<OptimizationRecord>, optimization),
      (Inline<SolutionRecord>, solution),
      (Omittable<InversionRecord>, inversion),
      (Omittable<BySpin<Vector>>, orbital_energies),
      (Omittable<BySpin<Vector>>, occupations),
      (Omittable<ExcitationsRecord>, excitations),
      (Omittable<QuasiparticlesRecord>, quasiparticles),
      (Omittable<AdiabaticRecord>, adiabatic_connection),
      (Omittable<Matrix>, polarizability),
      (Omittable<Matrix>, gradient),
      (Omittable<std::string>, gradient_kind),
      (Omittable<VibrationsRecord>, vibrations),
      (Omittable<Thermochemistry>, thermochemistry),
      (Omittable<Populations>, populations),
      (Omittable<std::vector<std::string>>, fields),
      (Json, recipe),
      (Json, numerics),
      (Inline<std::optional<SystemRecord>>, system),
      (Inline<std::optional<ScanRecord>>, scan),
      (Inline<std::optional<AssessmentRecord>>, assessment),
      (Omittable<FitRecord>, fit),
      (Omittable<DiagnosisRecord>, diagnosis),
      (Omittable<PotentialsRecord>, potentials),
      (std::vector<std::string>, warnings),
      (TimingsRecord, timings),
      (std::size_t, peak_memory));
  // clang-format on

  /// That of the first error, or 0.
  [[nodiscard]] int exit_status() const {
    return errors.empty() ? 0 : detail::exit_status(errors.front().kind);
  }
};

/// Numerics, with each table at this accuracy.
Json numerics_record(Accuracy accuracy);
/// What every result starts with.
ResultRecord result_header(const Job& job);
/// For a job whose basis has come from a file of orbitals.
void forget_default_basis(ResultRecord& result);
/// Marks the result as converged, with these properties and orbitals.
void add_solution(ResultRecord& result, SolutionRecord solution, const Wavefunction& wavefunction);

std::string result_text(const ResultRecord& result);

}  // namespace oepdh::detail
