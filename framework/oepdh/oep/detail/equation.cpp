#include "oepdh/oep/detail/equation.hpp"

#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh::detail {

OepEquation::OepEquation(const OepModel& model, const Context& context, int channel,
                         Fragments fragments)
    : model_(model),
      context_(context),
      channel_(channel),
      basis_(model.expander(context.system())),
      fragments_(std::move(fragments)) {}

LocalPotential OepEquation::fixed_part(const OepSource& source) const {
  const Index size = context_.system().basis().size();
  LocalPotential fixed = source.exchange_hole ? reference_part(source) : zero_potential(size);
  if (!source.own_part) return fixed;
  const LocalPotential& own = *source.own_part;
  require_sound(own.matrix, size, "a term's fixed potential");
  const double weight = source.weight;
  return sum_of(std::move(fixed), {weight * own.matrix,
                                   [weight, values = own.values](const Points& points) -> Vector {
                                     return weight * values(points);
                                   },
                                   weight* own.charge});
}

LocalPotential OepEquation::reference_part(const OepSource& source) const {
  const Interaction& interaction = *source.exchange_hole;
  LocalPotential reference = model_.reference(context_, channel_, interaction);
  require_sound(reference.matrix, context_.system().basis().size(), "the reference potential");
  const double missing = exchange_hole_charge(interaction) - reference.charge;
  const bool completed = basis_.unit_charge.size() > 0 && std::abs(missing) > 1e-12;
  if (completed) {
    reference.matrix += basis_.elements.expand(missing * basis_.unit_charge);
    reference.charge += missing;
  }
  const double weight = source.weight * source.hole_share;
  return {weight * reference.matrix,
          [=, values = std::move(reference.values), &basis = basis_](const Points& points) {
            Vector sum = values(points);
            if (completed) sum += missing * product(basis.functions(points), basis.unit_charge);
            return Vector(weight * sum);
          },
          weight * reference.charge};
}

// b_n = Σ_pq G_pq (pq n) − 2 Σ_ia (ia n) V^fixed_ia / Δ_ia. The fixed part enters whole, not as its
// projection on the g_n: the density responds to the rest of it too.
Vector OepEquation::right_hand_side(const Matrix& derivative, const Matrix& fixed) const {
  const Orbitals& orbitals = context_.orbitals(channel_);
  const Index occupied = orbitals.occupied_count();
  const Index virtuals = orbitals.virtual_count();
  Matrix mixing =
      derivative.bottomLeftCorner(virtuals, occupied) - orbitals.first_order_mixing(fixed);
  Matrix within = derivative;
  within.bottomLeftCorner(virtuals, occupied).setZero();
  within.topRightCorner(occupied, virtuals).setZero();
  // Both corners hold the diagonal element of a partly filled orbital.
  if (orbitals.has_fraction())
    within(occupied - 1, occupied - 1) = std::exchange(mixing(0, occupied - 1), 0);
  Vector b = 2 * product_tn(response_.couplings, Vector(mixing.reshaped()));
  if (!within.isZero(0)) b += basis_.project(back_transform(within, orbitals.coefficients));
  return b;
}

std::vector<OepPotential> OepEquation::solve(const std::vector<OepSource>& sources,
                                             RegularizerHistory& history) {
  const Phase phase("OEP equation");
  response_ = make_response(basis_, context_.orbitals(channel_));
  response_.right_hand_side = Vector::Zero(basis_.size());
  std::vector<std::pair<LocalPotential, Vector>> parts;
  for (const OepSource& source : sources) {
    LocalPotential fixed = fixed_part(source);
    Vector b = right_hand_side(source.derivative, fixed.matrix);
    response_.right_hand_side += b;
    parts.emplace_back(std::move(fixed), std::move(b));
  }
  inverse_ = definite_inverse_ = history.invert(model_, context_.system(), response_);
  const Orbitals& orbitals = context_.orbitals(channel_);
  const Matrix flows = 2 * orbitals.occupation_differences();
  const Matrix spacings = orbitals.energy_differences().cwiseAbs().cwiseMax(numerics.oep.least_gap);
  beyond_definite_ =
      (orbitals.over_energy_differences(flows) + flows.cwiseQuotient(spacings)).reshaped();
  if (!beyond_definite_.isZero(0)) {
    inverse_ = inverse_with(beyond_definite_);
    response_.matrix +=
        product_tn(response_.couplings, beyond_definite_.asDiagonal() * response_.couplings);
  }
  std::vector<OepPotential> potentials;
  for (std::size_t k = 0; k < sources.size(); ++k) {
    potentials.push_back(potential_of(sources[k], std::move(parts[k].first), parts[k].second));
  }
  return potentials;
}

// With X⁺ = −Q Qᵀ, it is Q (Qᵀ Kᵀ W K Q − 1)⁻¹ Qᵀ.
Matrix OepEquation::inverse_with(const Vector& weights) const {
  const Spectrum kept = diagonalise(definite_inverse_);
  const Matrix root = kept.vectors * (-kept.values).cwiseMax(0).cwiseSqrt().asDiagonal();
  const Matrix couplings = product(response_.couplings, root);
  const Spectrum middle = diagonalise(product_tn(couplings, weights.asDiagonal() * couplings) -
                                      Matrix::Identity(root.cols(), root.cols()));
  return back_transform(middle.values.cwiseInverse().asDiagonal().toDenseMatrix(),
                        product(root, middle.vectors));
}

// Σ 2 g z + h z², with z = (H + K δc) / Δ and the regularizer's penalty, is least where
//   (Kᵀ (2 h / Δ²) K + penalty) δc = −2 Kᵀ (1 + h / Δ) H / Δ,
// for the rest of g cancels by X c = b. The definite X less the penalty is what X⁺ inverts.
Matrix OepEquation::newton_correction(const Matrix& mixing, const Matrix& stiffness) const {
  const Orbitals& orbitals = context_.orbitals(channel_);
  const Eigen::ArrayXd differences = orbitals.energy_differences().reshaped();
  const Eigen::ArrayXd ratios = stiffness.reshaped().array() / differences;
  const Vector source = 2 * (1 + ratios) * mixing.reshaped().array() / differences;
  const Vector weights = beyond_definite_.array() - 2 * (1 + ratios) / differences;
  const Matrix change =
      basis_.matrix(product(inverse_with(weights), product_tn(response_.couplings, source)));
  // It leaves the HOMO condition as it was.
  return change -
         inner(orbitals.level_density(orbitals.homo()), change) * context_.system().overlap();
}

Matrix OepEquation::effect_of(const OepSource& change) const {
  const LocalPotential fixed = fixed_part(change);
  return potential_of(change, fixed, right_hand_side(change.derivative, fixed.matrix))
      .potential.matrix;
}

OepPotential OepEquation::potential_of(const OepSource& source, LocalPotential fixed,
                                       const Vector& b) const {
  Vector c = product(inverse_, b);
  const Orbitals& orbitals = context_.orbitals(channel_);
  const std::vector<FragmentHomo> homos = fragments_.homos(orbitals);
  Vector constants = Vector::Zero(fragments_.size());
  double unmet = 0;
  for (const FragmentHomo& homo : homos) {
    Matrix density = Matrix::Zero(fixed.matrix.rows(), fixed.matrix.cols());
    double wanted = 0;
    for (const auto& [level, share] : homo.levels) {
      density += share * orbitals.level_density(level);
      wanted += share * source.expectation(level);
    }
    wanted -= inner(density, fixed.matrix);
    const Vector overlap = basis_.project(density);
    const HomoCorrection correction =
        model_.homo_condition({inverse_, overlap, wanted - overlap.dot(c)});
    if (!std::isfinite(correction.constant) ||
        (correction.coefficients.size() != 0 && correction.coefficients.size() != c.size())) {
      throw PolicyError(
          "the HOMO condition must give a finite constant, and no coefficients or one for each "
          "potential function");
    }
    if (correction.coefficients.size() > 0) c += correction.coefficients;
    constants[homo.fragment] = correction.constant;
    unmet = wanted - overlap.dot(c) - correction.constant;
  }

  const double constant = constants[homos.back().fragment];
  LocalPotential expanded{basis_.matrix(c) + constant * context_.system().overlap(),
                          [c, constant, &basis = basis_](const Points& points) {
                            return Vector(basis.values(points, c).array() + constant);
                          }};
  LocalPotential potential = sum_of(std::move(fixed), std::move(expanded));
  if (fragments_.size() > 1) {
    potential = sum_of(std::move(potential), fragments_.potential(constants.array() - constant));
  }
  return {std::move(potential), constant, product(response_.matrix, c) - b, unmet, c};
}

}  // namespace oepdh::detail
