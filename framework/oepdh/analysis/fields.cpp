#include "oepdh/analysis/fields.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "oepdh/scf/detail/semilocal/semilocal_potential.hpp"
#include "oepdh/solver/linearised.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/parallel.hpp"
#include "oepdh/support/phase.hpp"
#include "oepdh/terms/detail/two_point/integral.hpp"

namespace oepdh {
namespace {

constexpr Index field_block = 256;

Matrix in_blocks(const Points& points, Index columns, bool threaded,
                 const std::function<Matrix(const Points&)>& evaluate) {
  const Phase phase("fields");
  Matrix values(points.rows(), columns);
  const auto fill = [&](Index block, int /*thread*/) {
    const Index first = block * field_block;
    const Index count = std::min(field_block, points.rows() - first);
    values.middleRows(first, count) = evaluate(points.middleRows(first, count));
  };
  const Index blocks = (points.rows() + field_block - 1) / field_block;
  if (threaded) {
    parallel_for(blocks, fill);
  } else {
    for (Index block = 0; block < blocks; ++block) fill(block, 0);
  }
  return values;
}

bool acts_on_orbitals(const ModelTerm& term) {
  return term.weight != 0 && term.treatment != Treatment::after_scf;
}

Vector semilocal_values(const Semilocal& functional, const BasisSet& basis,
                        const Wavefunction& wavefunction, int channel, const Points& points) {
  const BasisEvaluator evaluator(basis);
  SpinMatrices occupied;
  for (const Orbitals& orbitals : wavefunction) occupied.push_back(orbitals.weighted_occupied());
  return in_blocks(points, 1, true, [&](const Points& block) -> Matrix {
    return detail::semilocal_potential(functional, evaluator, occupied, channel, block);
  });
}

void add_share(std::optional<Vector>& sum, const std::optional<Vector>& share) {
  if (sum && share) {
    *sum += *share;
  } else {
    sum.reset();
  }
}

}  // namespace

Vector density_values(const BasisSet& basis, const MatrixView& density, const Points& points) {
  const BasisEvaluator evaluator(basis);
  return in_blocks(points, 1, true, [&](const Points& block) -> Matrix {
    const Matrix functions = evaluator.values(block);
    return product(functions, density).cwiseProduct(functions).rowwise().sum();
  });
}

Matrix orbital_values(const BasisSet& basis, const MatrixView& coefficients, const Points& points) {
  const BasisEvaluator evaluator(basis);
  return in_blocks(points, coefficients.cols(), true, [&](const Points& block) {
    return product(evaluator.values(block), coefficients);
  });
}

Vector potential_values(const LocalPotential& potential, const Points& points) {
  return in_blocks(points, 1, false,
                   [&](const Points& block) -> Matrix { return potential.values(block); });
}

bool has_local_potential(const ModelTerm& term) {
  return !acts_on_orbitals(term) || term.treatment == Treatment::local ||
         (term.two_point && term.treatment != Treatment::optimized) ||
         (term.semilocal && term.semilocal->family != Family::meta_gga);
}

Potentials potential_values(const Model& model, const System& system, const Solution& solution,
                            int channel, const Points& points) {
  if (channel < 0 || channel >= std::ssize(solution.wavefunction))
    throw InputError("the solution has no spin channel {}", channel);
  if (model.given_orbitals)
    throw InputError("the orbitals are those of a file, so no potential of the model made them");
  if (model.formula)
    return potential_values(linearised(model, solution), system, solution, channel, points);
  const Vector zero = Vector::Zero(points.rows());
  Potentials potentials{.terms = {}, .exchange = zero, .correlation = zero, .total = zero};
  for (std::size_t t = 0; t < model.terms.size(); ++t) {
    const ModelTerm& term = model.terms[t];
    std::optional<Vector> share;
    if (!acts_on_orbitals(term)) {
      share = zero;
    } else if (term.treatment == Treatment::local) {
      share = potential_values(solution.terms[t].potential[channel], points);
    } else if (term.two_point && has_local_potential(term)) {
      share = term.weight *
              detail::two_point_potential(*term.two_point, {system, solution.wavefunction}, points);
    } else if (term.semilocal && has_local_potential(term)) {
      share = term.weight * semilocal_values(*term.semilocal, system.basis(), solution.wavefunction,
                                             channel, points);
    }
    add_share(term.slot == Slot::exchange ? potentials.exchange : potentials.correlation, share);
    add_share(potentials.total, share);
    potentials.terms.push_back(std::move(share));
  }
  return potentials;
}

std::vector<std::string> potential_notes(const Model& model) {
  std::vector<std::string> notes;
  if (!model.orbitals_name.empty()) {
    notes.push_back("the potentials are those of " + model.orbitals_name +
                    ", which makes the orbitals");
  }
  for (const ModelTerm& term : model.terms) {
    if (!model.orbitals_name.empty() && !term.only_for_orbitals) continue;
    const std::string_view part = term.slot == Slot::exchange ? "vx" : "vc";
    if (term.weight != 0 && term.treatment == Treatment::optimized) {
      notes.push_back(fmt::format(
          "{} and vxc are not given: optimised orbitals have no local potential; the recipe's "
          "oep- forms have one",
          part));
    } else if (!has_local_potential(term)) {
      notes.push_back(
          fmt::format("{} and vxc are not given: '{}' is {}, so it has no local potential; "
                      "potential = \"local\" gives it one",
                      part, term.label, term.semilocal ? "a meta-GGA" : "a nonlocal operator"));
    } else if (term.weight != 0 && term.treatment == Treatment::after_scf) {
      notes.push_back(
          fmt::format("{} holds nothing of '{}', which is added after the SCF", part, term.label));
    }
  }
  return notes;
}

}  // namespace oepdh
