#include "oepdh/derivatives/detail/oep_response.hpp"

#include <algorithm>

#include "oepdh/derivatives/detail/contraction.hpp"
#include "oepdh/derivatives/detail/oep_channel.hpp"
#include "oepdh/derivatives/detail/one_body_gradient.hpp"
#include "oepdh/derivatives/detail/three_centre_gradient.hpp"
#include "oepdh/integrals/one_electron.hpp"
#include "oepdh/pipeline/detail/checked_terms.hpp"
#include "oepdh/scf/detail/diis.hpp"
#include "oepdh/scf/detail/loop.hpp"
#include "oepdh/scf/detail/stored_integrals.hpp"
#include "oepdh/solver/acceleration/grid_correction.hpp"
#include "oepdh/solver/mean_field.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh::detail {
namespace {

LocalTerms local_terms(const Model& model, const Context& context, bool counted_only = false) {
  LocalTerms sum;
  for (const ModelTerm* term : active_terms(model, Treatment::local)) {
    if (counted_only && term->only_for_orbitals) continue;
    const Contribution part = checked_evaluate(*term, context, Need::derivative);
    add_scaled(sum.by_potential, term->weight, part.by_potential);
    add_scaled(sum.by_core_hamiltonian, term->weight, part.by_core_hamiltonian);
    if (part.exchange_hole) sum.holes.emplace_back(term->weight, *part.exchange_hole);
  }
  return sum;
}

Model without_local_terms(Model model) {
  std::erase_if(model.terms, [](auto& term) { return term.treatment == Treatment::local; });
  return model;
}

void contract_potential_basis(const System& system, const PotentialBasis& basis,
                              const BasisSet& set, StackDerivatives by_elements,
                              const Matrix& by_roughness, DerivativeSums& sums) {
  const Phase phase("derivatives of the factors");
  sums.by_mixing += by_elements.by_mixing();
  Matrix by_mixing = by_elements.by_turning();
  const Matrix weights = std::move(by_elements).folded();
  if (!by_roughness.isZero(0)) {
    by_mixing += 4 * product(kinetic_matrix(set), by_roughness);
    add_kinetic_gradient(set, 2 * by_roughness, sums.by_atoms);
  }
  add_overlap_gradient(set, overlap_derivatives(overlap_matrix(set), basis.size(), by_mixing),
                       sums.by_atoms);
  Charges functions;
  for (int k = 0; k < set.size(); ++k) functions.push_back({k, -1});
  add_three_centre_gradient(shell_pairs(system), system.basis(), set, functions, {.contact = true},
                            weights, sums.by_atoms);
}

class OepResponse {
 public:
  OepResponse(const Model& model, const OepModel& oep, const Context& context,
              const Solution& solution)
      : model_(model),
        oep_(oep),
        context_(context),
        direct_(context_on_grids(without_local_terms(model), context.system(),
                                 context.wavefunction(), GridUse::fine,
                                 response_grid_of(model, context.system()))),
        terms_(local_terms(model, context)) {
    for (int s = 0; s < context.channel_count(); ++s) {
      if (context.orbitals(s).occupied_count() == 0) continue;
      channels_.try_emplace(s, oep, context, s, terms_, solution.oep.at(s));
    }
    const bool reads_mean_field = !terms_.by_core_hamiltonian.empty();
    if (reads_mean_field && semilocal_part(model) &&
        response_grid_of(model, context.system()) == GridUse::coarse)
      correction_.emplace().renew(model, context);
  }

  /// ∂E/∂F. F has no occupied-virtual block, so the terms of the SCF that are not local give minus
  /// the local potential's.
  [[nodiscard]] SpinMatrices energy_derivatives(const AddedDerivatives& after_scf) const {
    LocalTerms counted = local_terms(model_, context_, true);
    if (!model_.on_own_orbitals)  // Whose kernel is on the fine grid.
      add_scaled(counted.by_core_hamiltonian, 1, after_scf.by_core_hamiltonian);
    SpinMatrices derivatives = std::move(counted.by_potential);
    add_scaled(derivatives, 1, after_scf.by_potential);
    add_scaled(derivatives, 1, fine_grid_correction(counted.by_core_hamiltonian));
    add_scaled(derivatives, 0, terms_.by_potential);
    for (const auto& [s, channel] : channels_)
      derivatives[s] -= potential_derivative(context_.orbitals(s), channel.potential());
    return derivatives;
  }

  /// Λ, from ∂E/∂F.
  [[nodiscard]] SpinMatrices solve(const SpinMatrices& by_kohn_sham) const {
    Phase phase("OEP response");
    const double tolerance = numerics.response.oep_gradient[context_.system().settings().accuracy];
    const Vector right = joined(by_kohn_sham);
    Diis diis(numerics.response.most_oep_steps);
    Vector lambda = right;
    for (int step = 0; step < numerics.response.most_oep_steps; ++step) {
      const Vector proposal = right + joined(feedback(parted(lambda)));
      const Vector error = proposal - lambda;
      lambda = diis.extrapolate(proposal, error);
      if (error.norm() < tolerance) return parted(lambda);
    }
    throw ConvergenceError(ConvergenceError::Cause::not_converged, numerics.response.most_oep_steps,
                           "the response of the OEP did not converge; the solution may be close to "
                           "an instability, or the potential need a stronger regularizer");
  }

  /// Differences to either side agree, unless the energy has kinks.
  void require_smooth_energy(const SpinMatrices& lambda) const {
    const double spread = (joined(feedback(lambda, 1)) - joined(feedback(lambda, -1))).norm();
    if (spread <= numerics.response.largest_roughness * joined(lambda).norm()) return;
    throw ConvergenceError(
        ConvergenceError::Cause::not_converged, 0,
        "the energy is too rough for its derivatives: the hybrid denominators feel a GGA's "
        "potential where the density has all but vanished. Use a larger, uncontracted basis");
  }

  /// Whether the orbitals follow a GGA's potential through hybrid denominators.
  [[nodiscard]] bool may_be_rough() const {
    return !terms_.by_core_hamiltonian.empty() && semilocal_part(model_);
  }

  /// Adds Λ · ∂Φ/∂x but for the determinant's part, whose densities it gives.
  [[nodiscard]] ResponseToNuclei finish(const SpinMatrices& lambda,
                                        const IntegralDerivatives* derivatives) const {
    const ChannelDerivatives parts = channel_derivatives(lambda);
    ResponseToNuclei densities{
        {over_functions(lambda), local_terms(model_, context_, true).by_core_hamiltonian}};
    // y · b is the derivative of the local terms' energy along Y.
    const auto [step, turns, shifted] = shifted_along(parts);
    if (derivatives) add_local_derivatives(shifted, derivatives->times(1 / step));
    const SpinMatrices there = local_terms(model_, shifted).by_core_hamiltonian;
    add_scaled(densities.at_solution.of_mean_field, -1 / step, terms_.by_core_hamiltonian);
    add_scaled(densities.elsewhere, 1 / step, there);
    if (!derivatives) {
      densities.shifted = shifted;
      densities.step = step;
      return densities;
    }
    differentiate_determinant(model_, shifted, false, {{}, there}, derivatives->times(1 / step));
    add_local_derivatives(context_, derivatives->times(-1 / step), step);
    add_potential_derivatives(parts, derivatives->times(spin_degeneracy(context_.wavefunction())));
    return densities;
  }

 private:
  using ChannelDerivatives = std::map<int, OepChannel::Derivatives>;

  /// The orbitals of F + step · Y.
  struct Shift {
    double step;
    SpinMatrices turns;
    Context context;
  };

  [[nodiscard]] SpinMatrices occupied() const { return weighted_occupied(context_); }

  /// G, from half the derivatives by the occupied coefficients.
  [[nodiscard]] SpinMatrices by_potential(const SpinMatrices& pulls) const {
    SpinMatrices result;
    for (int s = 0; const Orbitals& own : context_.wavefunction())
      result.push_back(
          potential_derivative_of_rotations(own, product_tn(own.virtuals(), pulls[s++])));
    return result;
  }

  /// What the fine grid adds to the G of terms that read the mean field, from their ∂E/∂h. The
  /// potential can do without it, but the energy's own slope would be off by 2e-5 Eh/bohr.
  [[nodiscard]] SpinMatrices fine_grid_correction(const SpinMatrices& densities) const {
    const System& system = context_.system();
    if (densities.empty() || response_grid_of(model_, system) == GridUse::fine) return {};
    SpinMatrices pulls = context_of(without_local_terms(model_), system, context_.wavefunction())
                             .mean_field_response(densities, occupied());
    add_scaled(pulls, -1, direct_.mean_field_response(densities, occupied()));
    return by_potential(pulls);
  }

  [[nodiscard]] Index orbital_count() const { return context_.orbitals(0).size(); }

  [[nodiscard]] Vector joined(const SpinMatrices& matrices) const {
    Matrix all(orbital_count() * orbital_count(), matrices.size());
    for (Index s = 0; s < all.cols(); ++s) all.col(s) = matrices[s].reshaped();
    return all.reshaped();
  }

  [[nodiscard]] SpinMatrices parted(const Vector& all) const {
    const Index n = orbital_count();
    SpinMatrices matrices;
    for (Index first = 0; first < all.size(); first += n * n)
      matrices.emplace_back(all.segment(first, n * n).reshaped(n, n));
    return matrices;
  }

  [[nodiscard]] SpinMatrices over_functions(SpinMatrices matrices) const {
    for (int s = 0; Matrix & one : matrices)
      one = back_transform(one, context_.orbitals(s++).coefficients);
    return matrices;
  }

  [[nodiscard]] ChannelDerivatives channel_derivatives(const SpinMatrices& lambda) const {
    const SpinMatrices densities = over_functions(lambda);
    ChannelDerivatives parts;
    for (const auto& [s, channel] : channels_) parts.emplace(s, channel.derivatives(densities[s]));
    return parts;
  }

  [[nodiscard]] Shift shifted_along(const ChannelDerivatives& parts, double side = 1) const {
    Wavefunction wavefunction = context_.wavefunction();
    double size = numerics.response.oep_difference_step;
    for (const auto& [s, part] : parts) {
      const Orbitals& own = wavefunction[s];
      if (own.virtual_count() == 0) continue;
      const double middle = own.energies.segment(own.occupied_count() - 1, 2).mean();
      const Vector scale = (own.energies.array() - middle).abs().rsqrt();
      size = std::max(size, (scale.asDiagonal() * part.potential * scale.asDiagonal()).norm());
    }
    const double step = side * numerics.response.oep_difference_step / size;
    SpinMatrices turns(wavefunction.size());
    for (const auto& [s, part] : parts) {
      Orbitals& own = wavefunction[s];
      const Spectrum moved = diagonalise(Matrix(own.energies.asDiagonal()) + step * part.potential);
      own = {product(own.coefficients, moved.vectors), moved.values, own.occupations};
      turns[s] = moved.vectors;
    }
    Context shifted = context_.with(std::move(wavefunction));
    if (correction_) correction_->approximate(model_, shifted);
    return {step, std::move(turns), std::move(shifted)};
  }

  /// Λ · ∂Φ/∂F
  [[nodiscard]] SpinMatrices feedback(const SpinMatrices& lambda, double side = 1) const {
    const ChannelDerivatives parts = channel_derivatives(lambda);
    SpinMatrices pulls = direct_.mean_field_response(over_functions(lambda), occupied());
    for (const auto& [s, part] : parts) {
      for (const auto& [weight, interaction] : terms_.holes) {
        const SpinMatrices own =
            oep_.differentiate_reference(context_, s, interaction, part.by_fixed, nullptr);
        for (std::size_t t = 0; t < own.size(); ++t) {
          if (own[t].size() > 0) pulls.at(t) += 0.5 * weight * own[t];
        }
      }
    }
    SpinMatrices result = by_potential(pulls);

    // The energy's Hessian by F is symmetric, so y · ∂b/∂F is the change of the source along Y.
    const auto [step, turns, shifted] = shifted_along(parts, side);
    const SpinMatrices moved = local_terms(model_, shifted).by_potential;
    for (const auto& [s, channel] : channels_) {
      result[s] += channel.through_response(parts.at(s));
      result[s] += (back_transform(channel.source(shifted.orbitals(s), moved[s]), turns[s]) -
                    channel.source(context_.orbitals(s), terms_.by_potential[s])) /
                   step;
    }
    return result;
  }

  /// The terms whose energy counts have their weight lowered by the share `discount`.
  void add_local_derivatives(const Context& context, const IntegralDerivatives& derivatives,
                             double discount = 0) const {
    for (const ModelTerm* term : active_terms(model_, Treatment::local)) {
      const double share = term->only_for_orbitals ? 1 : 1 - discount;
      term->differentiate(context, derivatives.times(share * term->weight));
    }
  }

  void add_potential_derivatives(const ChannelDerivatives& parts,
                                 const IntegralDerivatives& derivatives) const {
    const PotentialBasis& basis = oep_.expander(context_.system());
    StackDerivatives by_elements(basis.elements);
    Matrix by_roughness = Matrix::Zero(by_elements.size(), by_elements.size());
    for (const auto& [s, part] : parts) {
      channels_.at(s).add_basis_derivatives(part, derivatives.weight(), by_elements, by_roughness);
      for (const auto& [weight, interaction] : terms_.holes) {
        const IntegralDerivatives share = derivatives.times(weight);
        oep_.differentiate_reference(context_, s, interaction, part.by_fixed, &share);
      }
    }
    contract_potential_basis(context_.system(), basis, basis.gaussians.value(),
                             std::move(by_elements), by_roughness, derivatives.sums());
  }

  const Model& model_;
  const OepModel& oep_;
  const Context& context_;
  Context direct_;  // Its mean field is the Kohn–Sham matrix without the local potential.
  LocalTerms terms_;
  std::optional<GridCorrection> correction_;  // So that the mean field changes as its kernel says.
  std::map<int, OepChannel> channels_;        // An empty spin has none.
};

bool shifts_by_a_constant(const OepModel& oep) {
  const Matrix inverse = -Matrix::Ones(1, 1);
  return oep.homo_condition({inverse, Vector::Ones(1), 1}).coefficients.size() == 0;
}

}  // namespace

std::optional<std::string> obstacle_to_oep_response(const Model& model, const Context& context,
                                                    const Solution& solution) {
  const OepModel& oep = model.oep.value();
  if (!oep.differentiate_reference) return "the reference potential has no differentiate()";
  if (!oep.differentiate_regularizer) return "the regularizer has no differentiate()";
  if (!oep.expander(context.system()).gaussians)
    return "the potential's functions are no plain Gaussians";
  if (!shifts_by_a_constant(oep)) return "the HOMO condition is more than a constant";
  if (std::ranges::any_of(solution.oep, [](auto& spin) { return spin.fragments > 1; }))
    return "distant fragments have potentials of their own";
  for (int s = 0; s < std::ssize(solution.oep); ++s) {
    if (solution.oep[s].basis_size == 0 && context.orbitals(s).occupied_count() > 0)
      return "a spin with one electron has no gap";
  }
  if (smallest_gap(context.wavefunction()) < numerics.oep.least_gap)
    return "the Kohn-Sham gap has closed";
  for (const ModelTerm* term : active_terms(model, Treatment::local)) {
    if (term->semilocal || !term->evaluate(context, Need::derivative).fixed_potentials.empty())
      return "'" + term->label + "' brings a fixed potential of its own";
  }
  return std::nullopt;
}

ResponseToNuclei oep_response(const Model& model, const Context& context, const Solution& solution,
                              const AddedDerivatives& after_scf,
                              const IntegralDerivatives* derivatives) {
  const OepResponse response(model, model.oep.value(), context, solution);
  const SpinMatrices lambda = response.solve(response.energy_derivatives(after_scf));
  // Without added terms the energy is all but stationary, and Λ hardly counts.
  if (uses(model, Treatment::after_scf) && response.may_be_rough())
    response.require_smooth_energy(lambda);
  return response.finish(lambda, derivatives);
}

}  // namespace oepdh::detail
