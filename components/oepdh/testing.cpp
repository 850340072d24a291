#include "oepdh/testing.hpp"

#include <random>

#include "oepdh/correlation/libxc.hpp"
#include "oepdh/derivatives/displacement.hpp"
#include "oepdh/derivatives/gradient.hpp"
#include "oepdh/exchange/exact.hpp"
#include "oepdh/exchange/libxc.hpp"
#include "oepdh/expander/gaussian.hpp"
#include "oepdh/io/basis_library.hpp"
#include "oepdh/solver/guess.hpp"
#include "oepdh/solver/mean_field.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh::testing {
namespace {

Matrix random_symmetric(Index size, std::mt19937& generator) {
  std::uniform_real_distribution<double> uniform(-1, 1);
  Matrix matrix(size, size);
  for (Index p = 0; p < size; ++p) {
    for (Index q = 0; q <= p; ++q) matrix(p, q) = matrix(q, p) = uniform(generator);
  }
  return matrix;
}

/// The eigenvectors of diag(ε) + V.
Orbitals perturbed(const Orbitals& orbitals, Matrix potential) {
  potential.diagonal() += orbitals.energies;
  const Spectrum spectrum = diagonalise(potential);
  return {product(orbitals.coefficients, spectrum.vectors), spectrum.values, orbitals.occupations};
}

Wavefunction rough_orbitals(const System& system) {
  const auto [alpha, beta] = system.molecule().spin_counts();
  const Model lda{"LDA", {lower_term(LibxcExchange("lda_x"))}};
  Wavefunction wavefunction = guess_from_atoms(lda, system, alpha == beta ? 1 : 2);
  if (alpha == beta) return wavefunction;
  // The guess gives both spins the same orbitals, which would hide a mix-up of the two.
  std::seed_seq seeds{2};
  std::mt19937 generator(seeds);
  wavefunction[1] =
      perturbed(wavefunction[1], 0.01 * random_symmetric(wavefunction[1].size(), generator));
  return wavefunction;
}

Model half_and_half() {
  return {"BHandHLYP",
          {lower_term(ExactExchange(), 0.5), lower_term(LibxcExchange("gga_x_b88"), 0.5),
           lower_term(LibxcCorrelation("gga_c_lyp"))}};
}

struct ReadySystem {
  ReadySystem(const Molecule& molecule, const std::string& basis)
      : system(molecule, load_basis(basis, molecule)),
        context(context_of(half_and_half(), system, rough_orbitals(system))) {}

  System system;
  Context context;
};

}  // namespace

const Context& water() {
  static const ReadySystem ready({{{8, {0, 0, 0}}, {1, {0.2, 0.3, 1.75}}, {1, {1.8, -0.2, -0.5}}}},
                                 "6-31g");
  return ready.context;
}

const Context& radical() {
  static const ReadySystem ready({{{7, {0, 0, 0}}, {1, {0.2, 0.3, 1.9}}, {1, {1.9, -0.2, -0.6}}}},
                                 "6-31g");
  return ready.context;
}

const Context& neon() {
  static const ReadySystem ready({{{10, {0, 0, 0}}}}, "cc-pvdz");
  return ready.context;
}

Slopes finite_difference(const ModelTerm& term, const Context& context, unsigned seed) {
  std::mt19937 generator(seed);
  const Contribution contribution = term.evaluate(context, Need::derivative);
  SpinMatrices directions;
  Slopes slopes;
  for (int s = 0; s < context.channel_count(); ++s) {
    const Orbitals& orbitals = context.orbitals(s);
    directions.push_back(random_symmetric(orbitals.size(), generator));
    const bool by_density = term.treatment == Treatment::density_matrix;
    const Matrix& given = (by_density ? contribution.by_density : contribution.by_potential).at(s);
    slopes.symmetric = slopes.symmetric && is_symmetric(given);
    const Matrix derivative = by_density ? potential_derivative(orbitals, given) : given;
    slopes.analytic += spin_degeneracy(context.wavefunction()) * inner(derivative, directions[s]);
  }
  const auto energy = [&](double h) {
    Wavefunction moved;
    for (int s = 0; s < context.channel_count(); ++s) {
      moved.push_back(perturbed(context.orbitals(s), h * directions[s]));
    }
    return term.evaluate(context.with(moved), Need::energy).energy;
  };
  constexpr double h = 1e-4;
  slopes.numeric = (8 * (energy(h) - energy(-h)) - (energy(2 * h) - energy(-2 * h))) / (12 * h);
  return slopes;
}

Slopes nuclear_finite_difference(const ModelTerm& term, const Context& context, unsigned seed) {
  std::mt19937 generator(seed);
  const Matrix positions = positions_of(context.system().molecule());
  const Matrix direction = random_symmetric(std::max<Index>(3, positions.rows()), generator)
                               .topLeftCorner(positions.rows(), 3);
  const Model model = half_and_half();
  const auto energy = [&](double h) {
    const auto system = moved_to(context.system(), positions + h * direction);
    Wavefunction moved = context.wavefunction();
    for (Orbitals& own : moved) {
      const auto [s, vectors] = diagonalise(transform(system->overlap(), own.coefficients));
      const Matrix root = product_nt(vectors * s.array().rsqrt().matrix().asDiagonal(), vectors);
      own.coefficients = product(own.coefficients, root);
    }
    return term.evaluate(context_of(model, *system, moved), Need::energy).energy;
  };
  constexpr double h = 1e-3;
  return {inner(gradient_at_fixed_orbitals(term, model, context), direction),
          (energy(h) - energy(-h)) / (2 * h)};
}

Response response(const Context& context) {
  return make_response(GaussianExpander().expand(context.system()), context.orbitals(0));
}

}  // namespace oepdh::testing
