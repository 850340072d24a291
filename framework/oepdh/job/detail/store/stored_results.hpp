#pragma once

#include "oepdh/job/detail/assembly.hpp"
#include "oepdh/job/detail/records/members.hpp"
#include "oepdh/job/job.hpp"

// A digest finds a stored result of the same inputs. These say whether its code still counts.
namespace oepdh::detail {

enum class WrittenBy {
  this_code,
  edited_code,  ///< This version, built from other sources: someone may be changing a term.
  other_release
};

/// The code that wrote a record. The first two releases gave no digest of their `sources`.
struct CodeVersion {
  BOOST_HANA_DEFINE_STRUCT(CodeVersion, (Omittable<std::string>, version),
                           (Omittable<std::string>, sources));
};

/// Also from within a QCSchema result. Throws InputError for anything else, or a newer format.
Json read_result(const std::string& path);

CodeVersion running_code();
WrittenBy written_by(const CodeVersion& code);

/// Whether this code would come to the result of a record of these inputs. When in doubt, no.
bool still_holds(const CodeVersion& code, bool converged, const Assembly& assembly, const Job& job,
                 const Molecule& molecule);

}  // namespace oepdh::detail
