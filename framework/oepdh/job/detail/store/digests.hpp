#pragma once

#include <string>
#include <vector>

#include "oepdh/job/detail/scan/scan_plan.hpp"

namespace oepdh::detail {

/// For each point of a scan, a digest of all that can change its result. That includes the code of
/// a user's policies. It holds neither oepdh's own code nor what a later release may add: bundled
/// files, and options at their defaults.
std::vector<std::string> point_digests(const ScanPlan& plan, const Job& job,
                                       const std::vector<PolicyInfo>& catalogue);

/// The digests that release 0.1.0 gave the same points, so that its states stay usable. There are
/// none for a job with options that it did not have.
std::vector<std::string> point_digests_of_first_release(const ScanPlan& plan, const Job& job,
                                                        const std::vector<PolicyInfo>& catalogue);

/// The same for a species of a set, in two parts. A recipe's names and its dispersion do not count.
std::string method_digest(const Assembly& assembly, const Job& job,
                          const std::vector<PolicyInfo>& catalogue);
/// That digest with all else that an excitation energy depends on.
std::string response_digest(const std::string& method, const Assembly& assembly, const Job& job);
std::string molecule_digest(const Molecule& molecule);

/// Of a recipe, the flags and the basis files as this process has read them, for MPI ranks to
/// compare.
std::string inputs_digest(const Recipe& recipe, const Job& job);

}  // namespace oepdh::detail
