#pragma once

#include "oepdh/job/detail/journal.hpp"
#include "oepdh/job/detail/outcome.hpp"

namespace oepdh::detail {

inline constexpr const char* note_on_frozen_solvent =
    "the solvent keeps the ground state's reaction field: excitations and quasiparticles lack its "
    "response";

/// Adds the excitations and the quasiparticles that a job asks for to an outcome with a solution.
/// Gives the states as the result lists them.
std::vector<Excitation> add_spectra(const Job& job, Journal& journal, JobOutcome& outcome);

}  // namespace oepdh::detail
