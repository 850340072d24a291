#pragma once

#include "oepdh/grid/detail/quadrature.hpp"
#include "oepdh/pipeline/model.hpp"

namespace oepdh::detail {

/// sum += factor · part, where an empty list counts as 0.
void add_scaled(SpinMatrices& sum, double factor, const SpinMatrices& part);

/// Whether a term has a weight and this treatment.
inline bool acts_as(const ModelTerm& term, Treatment treatment) {
  return term.weight != 0 && term.treatment == treatment;
}

/// Whether any has.
bool uses(const Model& model, Treatment treatment);

/// Whether a term outside the mean field may act on the orbitals.
inline bool goes_beyond_mean_field(const Model& model) {
  return uses(model, Treatment::local) || uses(model, Treatment::optimized);
}

/// The terms with a weight and this treatment.
std::vector<const ModelTerm*> active_terms(const Model& model, Treatment treatment);

/// Among the terms with a weight.
bool has_meta_gga(const Model& model);

/// Whether a term takes part in the shared pass over the grid.
inline bool on_grid(const ModelTerm& term) {
  return acts_as(term, Treatment::density_matrix) && term.semilocal;
}

/// The weighted sum of those terms, if there are any.
std::optional<Semilocal> semilocal_part(const Model& model);

/// That pass, with the energies in the order of those terms. The context keeps it.
const SemilocalIntegral& semilocal_integral(const Model& model, const Context& context,
                                            GridUse grid);
/// Has a context keep this one instead, before anything has asked for the pass.
void set_semilocal_integral(const Context& context, GridUse grid, SemilocalIntegral integral);

/// For the semilocal kernel in G and in response equations. That is a small part of a small
/// correction, so a GGA's makes do with the coarse grid: it moves levels by under 1e-6 Eh.
GridUse response_grid_of(const Model& model, const System& system);
/// context_of(), with a grid of its own for the semilocal part of the mean field's response.
Context context_on_grids(const Model& model, const System& system, Wavefunction wavefunction,
                         GridUse grid, GridUse response_grid);

/// Semilocal terms and local hybrids do not count: they have no energy denominators, and belong to
/// the mean field.
inline bool is_local_correlation(const ModelTerm& term) {
  return term.slot == Slot::correlation && acts_as(term, Treatment::local) && !term.semilocal &&
         !term.local_hybrid;
}

/// Whether a term is a local hybrid with a weight and the nonlocal potential.
inline bool is_nonlocal_hybrid(const ModelTerm& term) {
  return acts_as(term, Treatment::density_matrix) && term.local_hybrid;
}

/// Whether a term is a TwoPointFunctional with a weight and a potential.
inline bool is_direct_two_point(const ModelTerm& term) {
  return acts_as(term, Treatment::density_matrix) && term.two_point;
}

/// Whether there is a term of those two kinds, or one on_grid().
bool uses_grid(const Model& model);

/// A local hybrid with the nonlocal potential, on this grid.
ModelTerm nonlocal_hybrid(ModelTerm term, GridUse grid = GridUse::fine);

/// How much of a whole hole a local term has, if it has an `exchange_hole`.
double exchange_hole_share(const ModelTerm& term, const Context& context, int channel);

/// The model whose Kohn–Sham matrix is this one's mean field: its terms in the SCF, with exact
/// exchange, local hybrids and meta-GGAs nonlocal and without local correlation. Nothing if a local
/// exchange term has no nonlocal form.
std::optional<Model> hybrid_form(const Model& model);

/// F_aa − F_ii of the mean field, in row a and column i, as the curvature of a Newton step.
Matrix rotation_stiffness(const Context& context, int channel);

/// Ghosts take no part in it.
double dispersion_energy(const Model& model, Molecule molecule);

}  // namespace oepdh::detail
