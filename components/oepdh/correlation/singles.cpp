#include "oepdh/correlation/singles.hpp"

#include <algorithm>

#include "oepdh/expander/gaussian.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh {
namespace {

/// A penalty on Σ c_n², which stands in for a cutoff and keeps the energy stationary.
constexpr double singles_penalty = 1e-7;

/// v_x = −v_Hartree[n_σ] / N_σ + Σ_n c_n g_n, with the orbital basis as the g_n.
struct SinglesFit {
  SinglesFit(const Context& context, int channel) {
    const Phase phase("single excitations");
    const Orbitals& orbitals = context.orbitals(channel);
    if (orbitals.has_fraction()) {
      throw InputError(
          "the singles term needs whole occupations; leave it out for --ip-ea or --electrons");
    }
    require_gap(orbitals);
    const PotentialBasis& basis = GaussianExpander().expand(context.system());
    electrons = std::max(1.0, orbitals.occupations.sum());
    const Matrix fixed =
        coulomb_matrix(context.system().repulsion(), orbitals.density()) / electrons -
        context.exchange(channel);
    const Matrix differences = orbitals.energy_differences();
    Response response = make_response(basis, orbitals);
    const Vector b =
        2 * product_tn(response.couplings, Vector(orbitals.first_order_mixing(fixed).reshaped()));
    response.matrix.diagonal().array() -= 2 * singles_penalty;
    const Vector c = product(definite_inverse(response.matrix).matrix, b);

    const Matrix difference = fixed - basis.matrix(c);
    perturbation = transform(difference, orbitals.coefficients);
    amplitudes = orbitals.first_order_mixing(difference);
    energy = inner(amplitudes.cwiseAbs2(), differences) - singles_penalty * c.squaredNorm();
  }

  double electrons;
  Matrix perturbation;  ///< f = V^HF − v_x, over orbitals.
  Matrix amplitudes;    ///< t_ai = f_ai / Δ_ia
  double energy;
};

const SinglesFit& singles_fit(const Context& context, int channel) {
  return context.cached(cache_key<SinglesFit>(channel),
                        [&] { return SinglesFit(context, channel); });
}

/// K[t + tᵀ], over basis functions.
Matrix exchange_of_amplitudes(const Context& context, int channel, const Matrix& rotated) {
  const Matrix half = product_nt(context.system().repulsion().half_transform(rotated),
                                 context.half_transformed(channel));
  return half + half.transpose();
}

// G_ij = −Σ t_ai t_aj, G_ab = Σ t_ai t_bi, and G_ai = (f t − t f + R)_ai / Δ_ia, where R is the
// change of f under the density change t + tᵀ.
Matrix singles_derivative(const Context& context, int channel, const SinglesFit& fit) {
  const Orbitals& orbitals = context.orbitals(channel);
  const Matrix& t = fit.amplitudes;
  const Index v = t.rows();
  const Index o = t.cols();
  const Matrix rotated = product(orbitals.virtuals(), t);
  const Matrix change =
      2 / fit.electrons *
          coulomb_matrix(context.system().repulsion(), product_nt(rotated, orbitals.occupied())) -
      exchange_of_amplitudes(context, channel, rotated);
  const Matrix mixing = (product(fit.perturbation.bottomRightCorner(v, v), t) -
                         product(t, fit.perturbation.topLeftCorner(o, o)))
                            .cwiseQuotient(orbitals.energy_differences());
  Matrix derivative = potential_derivative(orbitals, change);
  derivative.topLeftCorner(o, o) = -product_tn(t, t);
  derivative.bottomRightCorner(v, v) = gram(t);
  derivative.bottomLeftCorner(v, o) += mixing;
  derivative.topRightCorner(o, v) += mixing.transpose();
  return derivative;
}

}  // namespace

Contribution Singles::evaluate(const Context& context, Need need) {
  Contribution result;
  for (int channel = 0; channel < context.channel_count(); ++channel) {
    const SinglesFit& fit = singles_fit(context, channel);
    result.energy += spin_degeneracy(context.wavefunction()) * fit.energy;
    if (need == Need::derivative)
      result.by_potential.push_back(singles_derivative(context, channel, fit));
  }
  return result;
}

// At fixed orbitals and v_x: Σ_q f_pq² / (ε_p − ε_q) − 2 Σ_ia t_ai (ip|pa), q outside p's level.
double Singles::expectation(const Context& context, int channel, Level level) {
  const Orbitals& orbitals = context.orbitals(channel);
  if (level.count == 0 || orbitals.occupied_count() == 0) return 0;
  const SinglesFit& fit = singles_fit(context, channel);
  double sum = 0;
  for (Index p = level.first; p < level.first + level.count; ++p) {
    for (Index q = 0; q < orbitals.size(); ++q) {
      if (q >= level.first && q < level.first + level.count) continue;
      sum += std::pow(fit.perturbation(p, q), 2) / (orbitals.energies[p] - orbitals.energies[q]);
    }
  }
  const Matrix rotated = product(orbitals.virtuals(), fit.amplitudes);
  return sum / static_cast<double>(level.count) -
         inner(orbitals.level_density(level), exchange_of_amplitudes(context, channel, rotated));
}

}  // namespace oepdh
