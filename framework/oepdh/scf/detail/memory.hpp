#pragma once

#include "oepdh/scf/memory.hpp"

namespace oepdh::detail {

/// What decides a run's memory, beside its system.
struct Workload {
  int channels = 1;
  int interactions = 1;
  double term_bytes = 0;  ///< What the terms declare, and the stability analysis.
  bool local_potential = false;
};

/// For an orbital-dependent term that declares nothing: as much as second-order correlation.
double usual_term_memory(const System& system, int channels, bool local);

/// Throws InputError, with the amount needed and what would lower it, when the job cannot fit.
/// spare_memory() counts this job from then on.
void require_memory(const System& system, const Workload& workload);

/// The share of spare_memory() for the reference potential's table of an interaction.
double table_memory(const System& system, const Interaction& interaction);

}  // namespace oepdh::detail
