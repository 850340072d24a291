#pragma once

#include <string>
#include <vector>

#include "oepdh/job/detail/scan_plan.hpp"

namespace oepdh::detail {

/// For each point of a scan, a digest of all that can change its result. It holds neither oepdh's
/// version nor what a later one may add: bundled files, and options at their defaults.
std::vector<std::string> point_digests(const ScanPlan& plan, const Job& job,
                                       const std::vector<PolicyInfo>& catalogue);

/// The digests that release 0.1.0 gave the same points, so that its states stay usable. There are
/// none for a job with options that it did not have.
std::vector<std::string> point_digests_of_first_release(const ScanPlan& plan, const Job& job,
                                                        const std::vector<PolicyInfo>& catalogue);

/// The same for a species of a set, in two parts. A recipe's names and its dispersion do not count,
/// and the program does when the recipe names a policy of the user's.
std::string method_digest(const Assembly& assembly, const Job& job,
                          const std::vector<PolicyInfo>& catalogue);
std::string molecule_digest(const Molecule& molecule);

}  // namespace oepdh::detail
