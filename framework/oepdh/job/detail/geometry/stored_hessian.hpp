#pragma once

#include "oepdh/job/detail/journal.hpp"

namespace oepdh::detail {

struct StoredHessian {
  VibrationsRecord vibrations;
  double force = 0;  ///< The largest on an atom.
  bool is_optimised = false;
};

/// That of Job::hessian. Throws InputError unless it is of this geometry, charge, spin and field,
/// and warns if another method made it.
StoredHessian load_hessian(const Job& job, const System& system, const Assembly& assembly,
                           Journal& journal);

}  // namespace oepdh::detail
