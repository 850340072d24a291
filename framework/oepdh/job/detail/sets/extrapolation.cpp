#include "oepdh/job/detail/sets/extrapolation.hpp"

#include <algorithm>
#include <cmath>

#include "oepdh/job/detail/system_maker.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh::detail {
namespace {

/// In every family of bases it is the highest angular momentum on carbon.
int cardinal_number(const Job& job) {
  try {
    return std::ranges::max(orbital_basis(job, {{{6}}}).shells, {}, &Shell::l).l;
  } catch (const InputError& error) {
    throw InputError("--extrapolate takes a basis's size from its functions for carbon: {}",
                     error.what());
  }
}

}  // namespace

Job in_smaller_basis(const Job& job) {
  Job smaller = job;
  smaller.uncontract = job.uncontract || job.basis.empty();
  smaller.basis = job.extrapolate;
  return smaller;
}

double extrapolation_factor(const Job& job) {
  const int larger = cardinal_number(job);
  const int smaller = cardinal_number(in_smaller_basis(job));
  if (smaller < 2 || smaller >= larger) {
    throw InputError(
        "--extrapolate {}: its cardinal number is {}, and must be at least 2 and under the {} of "
        "--basis; name the smaller set here",
        in_quotes(job.extrapolate), smaller, larger);
  }
  return 1 / (std::pow(static_cast<double>(larger) / smaller, 3) - 1);
}

bool is_extrapolated(const ModelTerm& term) {
  return needs_virtual_orbitals(term) && !term.only_for_orbitals;
}

void check_extrapolation(const Job& job, const Model& model, Journal& journal) {
  extrapolation_factor(job);
  if (model.formula)
    throw InputError("--extrapolate: the [energy] formula of {} is no sum of terms; leave it out",
                     model.name);
  for (const ModelTerm& term : model.terms) {
    if (!is_extrapolated(term) || term.interaction.range != Range::erf) continue;
    throw InputError(
        "--extrapolate: the long-range correlation of {} converges exponentially, and not as "
        "X^-3; leave it out",
        model.name);
  }
  if (std::ranges::none_of(model.terms, is_extrapolated))
    journal.warn("--extrapolate: {} has no correlation from virtual orbitals, and stays as it is",
                 model.name);
}

}  // namespace oepdh::detail
