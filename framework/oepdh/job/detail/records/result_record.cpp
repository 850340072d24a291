#include "oepdh/job/detail/records/result_record.hpp"

#include "oepdh/grid/libxc.hpp"
#include "oepdh/job/detail/records/json.hpp"
#include "oepdh/job/detail/resolved_options.hpp"
#include "oepdh/job/detail/setup.hpp"
#include "oepdh/support/detail/code_digest.hpp"
#include "oepdh/support/version.hpp"

namespace oepdh::detail {

ResultRecord result_header(const Job& job) {
  ResultRecord result{};
  result.schema_version = result_schema_version;
  result.command = job.task;
  result.versions = {std::string(version()), libxc_version(), {}, source_digest()};
  if (*source_commit() != 0) result.versions.commit = source_commit();
  result.numerics = numerics_record(job.accuracy);
  result.inputs = named_inputs(job);
  for (const GivenOption& option : job.given_options.value_or(calculation_options(job)))
    result.options[option.name] = option.value;
  for (const GivenOption& option : resolved_options(job))
    result.resolved_options[option.name] = option.value;
  return result;
}

void forget_default_basis(ResultRecord& result) {
  result.resolved_options.erase("basis");
  result.resolved_options.erase("uncontract");
}

void add_solution(ResultRecord& result, SolutionRecord solution, const Wavefunction& wavefunction) {
  result.converged = true;
  result.solution = std::move(solution);
  result.orbital_energies.set_or_null(by_spin(wavefunction, &Orbitals::energies));
  result.occupations.set_or_null(by_spin(wavefunction, &Orbitals::occupations));
}

std::string result_text(const ResultRecord& result) { return json_text(as_json(result)); }

}  // namespace oepdh::detail
