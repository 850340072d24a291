#pragma once

#include <vector>

#include "oepdh/job/detail/records/members.hpp"
#include "oepdh/support/matrix.hpp"

// What `diagnose` and `potentials` give. Recipes are TOML, by their labels.
namespace oepdh::detail {

enum class Verdict { passes, fails, undecided, no_solution };
template <>
inline constexpr auto enum_names<Verdict> =
    std::array{"passes", "fails", "undecided", "no_solution"};

/// `value` is the number that the verdict rests on, in its check's unit.
struct Finding {
  BOOST_HANA_DEFINE_STRUCT(Finding, (Verdict, verdict), (std::optional<double>, value),
                           (std::string, text), (std::string, recipe));
};

/// A point without a solution is NaN.
struct CurveRecord {
  BOOST_HANA_DEFINE_STRUCT(CurveRecord, (std::string, label), (Vector, y), (bool, is_reference));
};

/// Its curves are drawn against `x`, or as bars for the `categories`.
struct PictureRecord {
  BOOST_HANA_DEFINE_STRUCT(PictureRecord, (std::string, x_label), (std::string, y_label),
                           (Vector, x), (bool, logarithmic), (std::vector<std::string>, categories),
                           (std::vector<CurveRecord>, curves));
};

struct CheckRecord {
  BOOST_HANA_DEFINE_STRUCT(CheckRecord, (std::string, name), (std::string, title),
                           (std::string, explanation), (std::string, unit),
                           (std::vector<PictureRecord>, pictures),
                           (std::vector<Finding>, findings));
};

struct DiagnosisRecord {
  BOOST_HANA_DEFINE_STRUCT(DiagnosisRecord, (OrderedMap<std::string>, recipes),
                           (std::string, basis), (std::vector<CheckRecord>, checks));
};

/// Of one spin, or of "both".
struct PotentialCurve {
  BOOST_HANA_DEFINE_STRUCT(PotentialCurve, (std::string, label), (std::string, spin),
                           (bool, is_inverted), (double, homo), (Vector, vx), (Vector, vc),
                           (Vector, vxc));
};

struct PotentialsRecord {
  BOOST_HANA_DEFINE_STRUCT(PotentialsRecord, (OrderedMap<std::string>, recipes), (Matrix, points),
                           (std::vector<PotentialCurve>, curves));
};

}  // namespace oepdh::detail
