#pragma once

#include <map>

#include "oepdh/job/detail/records/solution_record.hpp"
#include "oepdh/job/detail/records/status.hpp"

namespace oepdh::detail {

/// What solving a point gave. Its energy may have `converged` though a property then failed. A
/// relaxed point has its `geometry`, as XYZ.
struct PointOutcome {
  BOOST_HANA_DEFINE_STRUCT(PointOutcome, (SolveStatus, status), (std::string, message),
                           (std::vector<JobError>, errors), (bool, converged),
                           (Inline<SolutionRecord>, solution),
                           (Omittable<std::vector<std::string>>, warnings),
                           (Omittable<std::string>, geometry));
};

/// Where the electrons vary, `deviation` is the energy less that on the straight line or the flat
/// plane between whole numbers.
struct ScanPoint {
  BOOST_HANA_DEFINE_STRUCT(ScanPoint, (std::string, molecule), (std::string, title),
                           (std::string, recipe), (OrderedMap<Formula>, values),
                           (Omittable<Electrons>, electrons), (Omittable<double>, deviation),
                           (Inline<PointOutcome>, outcome));
};

struct ReferenceCurve {
  BOOST_HANA_DEFINE_STRUCT(ReferenceCurve, (std::string, name), (std::vector<double>, positions),
                           (std::vector<double>, energies));
};

/// Recipes are TOML and molecules XYZ, by their labels.
struct ScanRecord {
  BOOST_HANA_DEFINE_STRUCT(ScanRecord, (std::vector<std::string>, vary),
                           (std::vector<ScanPoint>, points), (OrderedMap<std::string>, recipes),
                           (std::map<std::string, std::string>, molecules),
                           (Omittable<std::vector<std::string>>, geometry_variables),
                           (Omittable<ReferenceCurve>, reference_curve));
};

}  // namespace oepdh::detail
