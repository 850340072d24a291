#pragma once

#include "oepdh/job/detail/journal.hpp"
#include "oepdh/job/job.hpp"
#include "oepdh/pipeline/model.hpp"

// Correlation from virtual orbitals nears its limit as X⁻³, with X the cardinal number of the basis
// (Helgaker, Klopper, Koch and Noga, 1997). All other terms come from the larger basis.
namespace oepdh::detail {

/// Throws InputError for bases or a model that cannot be extrapolated.
void check_extrapolation(const Job& job, const Model& model, Journal& journal);

/// The job in its smaller basis.
Job in_smaller_basis(const Job& job);

/// f in E(limit) = E(larger) + f (E(larger) − E(smaller)).
double extrapolation_factor(const Job& job);

bool is_extrapolated(const ModelTerm& term);

}  // namespace oepdh::detail
