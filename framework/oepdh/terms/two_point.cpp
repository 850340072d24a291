#include "oepdh/terms/two_point.hpp"

#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/terms/detail/two_point/integral.hpp"

namespace oepdh {

TwoPointFunctional::TwoPointFunctional(TwoPointKernel kernel, Treatment treatment)
    : kernel_(std::make_shared<const TwoPointKernel>(std::move(kernel))), treatment_(treatment) {
  if (treatment != Treatment::density_matrix && treatment != Treatment::after_scf)
    throw PolicyError("a TwoPointFunctional acts by its density matrix, or after the SCF");
}

Contribution TwoPointFunctional::evaluate(const Context& context, Need need) const {
  Contribution result{.energy = detail::two_point_energy(kernel_, context)};
  if (need == Need::energy) return result;
  const Matrix& matrix = detail::two_point_matrix(kernel_, context);
  for (const Orbitals& orbitals : context.wavefunction()) {
    if (treatment_ == Treatment::density_matrix) {
      result.by_density.push_back(matrix);
    } else {
      result.by_potential.push_back(potential_derivative(orbitals, matrix));
    }
  }
  return result;
}

double TwoPointFunctional::expectation(const Context& context, int channel, Level level) const {
  return inner(context.orbitals(channel).level_density(level),
               detail::two_point_matrix(kernel_, context));
}

void TwoPointFunctional::differentiate(const Context& context,
                                       const IntegralDerivatives& derivatives) const {
  detail::differentiate_two_point(*kernel_, context, {}, derivatives);
}

ModelTerm TwoPointFunctional::complete(ModelTerm term) const {
  term.treatment = treatment_;
  term.two_point = kernel_;
  term.reads_mean_field = false;
  // It holds a few numbers for each point, and no integrals.
  term.memory = [](const System& /*system*/, int /*channels*/) { return 0.0; };
  term.evaluate = [own = *this](const Context& context, Need need) {
    return own.evaluate(context, need);
  };
  term.expectation = [own = *this](const Context& context, int channel, Level level) {
    return own.expectation(context, channel, level);
  };
  term.differentiate = [own = *this](const Context& context, const IntegralDerivatives& sums) {
    own.differentiate(context, sums);
  };
  return term;
}

}  // namespace oepdh
