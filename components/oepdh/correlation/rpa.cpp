// The worked example of an orbital-dependent term: it includes public headers only.
#include "oepdh/correlation/rpa.hpp"

#include "oepdh/correlation/detail/self_energy_poles.hpp"
#include "oepdh/support/blas.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/terms/response_spectrum.hpp"

namespace oepdh {
namespace {

/// f(x) = ln(1 + x) − x, from 1 + X = L Lᵀ, which costs a tenth of X's eigenvalues.
MatrixFunction logarithm_less_linear(const Matrix& x, MatrixFunctionNeed need) {
  const Index size = x.rows();
  const Matrix lower = cholesky_factor(x + Matrix::Identity(size, size));
  // Tr f = Σ ln L_PP² − X_PP. L_PP² − 1 is formed anew, for at high frequency the 1 has rounded it
  // away.
  Vector excess = x.diagonal();
  for (Index p = 0; p < size; ++p) {
    excess.tail(size - p - 1) -= lower.col(p).tail(size - p - 1).cwiseAbs2();
  }
  MatrixFunction f{(excess.array().log1p() - x.diagonal().array()).sum()};
  if (!need.derivative && !need.quotient) return f;
  f.derivative = inverse_from_cholesky(lower);
  if (need.quotient) f.quotient = -f.derivative;
  f.derivative.diagonal().array() -= 1;
  return f;
}

}  // namespace

OrbitalEnergy Rpa::energy(const Transitions& transitions, Need need) const {
  if (spectrum.empty() && spline.empty())
    return integrate_response(transitions, need, {logarithm_less_linear});
  const System& system = transitions.system;
  return integrate_response(transitions, need, system.cached(cache_key<Rpa>(spectrum, spline), [&] {
    return spectrum_function(spectrum, spline, system.settings().accuracy);
  }));
}

std::optional<SelfEnergy> Rpa::self_energy(const Context& context, int channel,
                                           const Vector& orbital) const {
  if (!spectrum.empty() || !spline.empty())
    throw InputError("an RPA with its own spectrum has no quasiparticles; take the plain one");
  return detail::screened_poles(
      {context, {denominators, {frozen_core, frozen_orbitals, active_outer_core}}},
      electron_interaction(), channel, orbital);
}

void Rpa::validate() const {
  OrbitalTerm::validate();
  if (!spectrum.empty() || !spline.empty()) spectrum_function(spectrum, spline, Accuracy::fast);
}

std::string Rpa::label() const {
  return interaction == Range::full ? "rpa" : "rpa " + electron_interaction().label();
}

double Rpa::memory(const System& system, int channels) const {
  return OrbitalTerm::memory(system, channels) + response_integral_memory(system, channels);
}

std::string Rpa::advice_when_unstable() {
  return "Use a larger basis, lower the weight of the RPA, or add it after the SCF, as rpa-exx "
         "does";
}

}  // namespace oepdh
