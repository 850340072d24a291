#include <fmt/format.h>

#include <algorithm>

#include "oepdh/analysis/excitations.hpp"
#include "oepdh/grid/libxc.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh {
namespace {

std::string weighted_label(const ModelTerm& term) {
  return term.weight == 1 ? fmt::format(" + {}", term.label)
                          : fmt::format(" + {:g} {}", term.weight, term.label);
}

/// That of the terms which act through the density matrix.
AdiabaticKernel mean_field_kernel(const Model& model) {
  AdiabaticKernel kernel{
      .name = "Hartree", .hartree = true, .semilocal = detail::semilocal_part(model)};
  for (const ModelTerm* term : detail::active_terms(model, Treatment::density_matrix)) {
    if (term->two_point) {
      kernel.two_point.emplace_back(term->weight, term->two_point);
    } else if (term->is_fock_exchange) {
      kernel.exchange.emplace_back(term->weight, term->interaction);
    } else if (!term->semilocal) {
      throw InputError(
          "no excitations from these orbitals: '{}' is a nonlocal operator, and no kernel has its "
          "counterpart; use a semilocal or an OEP recipe (potential = \"local\")",
          term->label);
    }
    kernel.name += weighted_label(*term);
  }
  return kernel;
}

AdiabaticKernel own_kernel(const Model& model) {
  const auto refusal = [&](const std::string& reason) {
    return InputError("no excitations from the own response of {}: {}", model.name, reason);
  };
  if (!model.orbitals_name.empty())
    throw refusal("it is evaluated on the orbitals of " + model.orbitals_name +
                  "; run that instead");
  if (model.formula) throw refusal("that of an [energy] formula is not known");
  const std::optional<Model> hybrid = detail::hybrid_form(model);
  if (!hybrid) throw refusal("its exchange has no nonlocal form; choose a semilocal kernel");
  AdiabaticKernel kernel = mean_field_kernel(*hybrid);
  kernel.is_own = true;
  for (const ModelTerm& term : model.terms) {
    if (!detail::acts_as(term, Treatment::after_scf) && !detail::is_local_correlation(term))
      continue;
    if (!term.correct_excitations)
      throw refusal("'" + term.label +
                    "' has no correct_excitations(); an oep- form takes a semilocal kernel");
    kernel.name += weighted_label(term) + " (D)";
  }
  return kernel;
}

}  // namespace

AdiabaticKernel excitation_kernel(const Model& model) {
  if (detail::uses(model, Treatment::optimized)) {
    throw InputError(
        "no excitations from optimised orbitals, which belong to no local potential; use the "
        "recipe's oep- form");
  }
  AdiabaticKernel kernel = mean_field_kernel(model);
  // A semilocal kernel cannot close the gap that nonlocal exchange opens.
  const bool needs_own = !kernel.exchange.empty() && (!model.kernel || model.kernel->semilocal);
  if (needs_own || (model.kernel && model.kernel->is_own)) return own_kernel(model);
  if (model.kernel) return *model.kernel;
  if (detail::active_terms(model, Treatment::local).empty()) {
    if (model.formula && model.orbitals_name.empty()) {
      throw InputError(
          "no excitations: the kernel of an [energy] formula is not known; choose another with "
          "[response.kernel], such as kind = \"libxc\"");
    }
    return kernel;
  }
  return {.name = "Hartree + lda_x + lda_c_pw",
          .hartree = true,
          .semilocal = weighted_sum(
              {{1.0, libxc_functional("lda_x")}, {1.0, libxc_functional("lda_c_pw")}})};
}

}  // namespace oepdh
