#include "oepdh/analysis/inversion.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "oepdh/analysis/detail/target_density.hpp"
#include "oepdh/analysis/detail/wu_yang.hpp"
#include "oepdh/integrals/one_electron.hpp"
#include "oepdh/oep/detail/equation.hpp"
#include "oepdh/pipeline/term.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/support/phase.hpp"

namespace oepdh {
namespace {

/// An error in the density, for each electron, past which the potential deserves a warning.
constexpr double doubtful_density_error = 2e-3;

void check_ips(const std::vector<double>& ips, std::size_t channels) {
  if (ips.size() > channels) {
    throw InputError("there are more ionisation potentials than the density has spin channels");
  }
  for (const double ip : ips) {
    if (!(ip > 0) || !std::isfinite(ip))
      throw InputError("an ionisation potential must be positive, not {}", ip);
  }
}

detail::OepSource exact_exchange_source(const Context& context, int channel) {
  const Orbitals& orbitals = context.orbitals(channel);
  const Matrix nonlocal = -context.exchange(channel);
  return {
      potential_derivative(orbitals, nonlocal),
      [&orbitals, nonlocal](Level level) { return inner(orbitals.level_density(level), nonlocal); },
      Interaction{}, 1};
}

/// The exchange-only OEP of these orbitals, on a given reference and with a plain HOMO shift.
detail::OepPotential exchange_potential(OepModel model, const LocalPotential& reference,
                                        const Context& context, int channel) {
  model.reference = [&](const Context&, int, const Interaction&) { return reference; };
  model.homo_condition = [](const HomoProblem& problem) {
    return HomoCorrection{problem.mismatch};
  };
  detail::RegularizerHistory history;
  return detail::OepEquation(model, context, channel)
      .solve({exact_exchange_source(context, channel)}, history)
      .front();
}

/// base + Σ_n c_n g_n + constant
LocalPotential expanded(const LocalPotential& base, const PotentialBasis& basis, const Vector& c,
                        double constant, const Matrix& overlap) {
  return {base.matrix + basis.matrix(c) + constant * overlap,
          [c, constant, values = base.values, &basis](const Points& points) -> Vector {
            return (values(points) + basis.values(points, c)).array() + constant;
          },
          base.charge};
}

/// Steps all spins until none moves, and returns the number of steps.
int converge(std::vector<detail::WuYang>& searches, const InversionOptions& options) {
  for (int number = 1; number <= options.max_iterations; ++number) {
    Iteration all{.number = number, .gap = std::numeric_limits<double>::infinity()};
    for (detail::WuYang& search : searches) {
      const Iteration one = search.step();
      all.energy += (searches.size() == 1 ? 2 : 1) * one.energy;
      all.density_change = std::max(all.density_change, one.density_change);
      all.residual = std::max(all.residual, one.residual);
      all.gap = std::min(all.gap, one.gap);
    }
    if (options.on_iteration) options.on_iteration(all);
    if (all.residual < numerics.response.inversion) return number;
  }
  throw ConvergenceError(
      ConvergenceError::Cause::not_converged, options.max_iterations,
      fmt::format("the inversion did not converge in {} steps; use a stronger regularizer, such "
                  "as smoothing, or a density in a larger, uncontracted basis",
                  options.max_iterations));
}

double homo_energy(const Orbitals& orbitals) {
  const Level homo = orbitals.homo();
  return orbitals.energies.segment(homo.first, homo.count).mean();
}

/// One spin's potentials, with the constant that makes ⟨H|v_c|H⟩ = 0.
InvertedChannel split_potential(const OepModel& model, const Context& context, int channel,
                                const LocalPotential& reference, const detail::WuYang& search) {
  const Orbitals& orbitals = context.orbitals(channel);
  const System& system = context.system();
  const LocalPotential zero = zero_potential(system.basis().size());
  if (orbitals.occupied_count() == 0) return {zero, zero, zero};
  const PotentialBasis& basis = model.expander(system);
  // v_c is a difference, so a regularizer that chose its strength must keep it for v_x.
  OepModel same = model;
  if (const std::optional<double> strength = search.history().strength()) {
    same.regularizer = [&model, held = *strength](Response response) {
      response.right_hand_side = {};
      response.earlier_strengths = {held};
      return model.regularizer(response);
    };
  }
  detail::OepPotential exchange = exchange_potential(same, reference, context, channel);
  const Vector c = search.coefficients() - exchange.coefficients;
  const double constant = -c.dot(basis.project(orbitals.level_density(orbitals.homo())));
  return {expanded(exchange.potential, basis, c, constant, system.overlap()),
          std::move(exchange.potential),
          expanded(zero, basis, c, constant, system.overlap()),
          search.history().rank(),
          exchange.constant + constant,
          search.history().strength()};
}

/// Moves v_c, v_xc and the levels of one spin, so that ε_H = −IP.
void apply_ip(double ip, const Matrix& overlap, Orbitals& orbitals, InvertedChannel& channel) {
  const double shift = -ip - homo_energy(orbitals);
  orbitals.energies.array() += shift;
  channel.constant += shift;
  for (LocalPotential* potential : {&channel.correlation, &channel.exchange_correlation}) {
    potential->matrix += shift * overlap;
    potential->values = [shift, values = potential->values](const Points& points) -> Vector {
      return values(points).array() + shift;
    };
  }
}

void fix_constants(const std::vector<double>& ips, const Matrix& overlap, Inversion& inversion) {
  Wavefunction& wavefunction = inversion.wavefunction;
  const bool beta_has_electrons = wavefunction.back().occupied_count() > 0;
  const bool beta_first =
      ips.size() == 1 && beta_has_electrons &&
      homo_energy(wavefunction.back()) > homo_energy(wavefunction.front()) + degeneracy_tolerance;
  for (std::size_t k = 0; k < ips.size(); ++k) {
    const std::size_t s = beta_first ? 1 : k;
    if (wavefunction[s].occupied_count() == 0)
      throw InputError("the density has no beta electron, so it takes one ionisation potential");
    if (const double own = -homo_energy(wavefunction[s]);
        std::abs(ips[k] - own) > std::max(1.0, own)) {
      inversion.warnings.push_back(
          fmt::format("an IP of {:g} Eh is far from the {:.2f} Eh that this density suggests; if "
                      "it is in eV, write {:g}eV",
                      ips[k], own, ips[k]));
    }
    apply_ip(ips[k], overlap, wavefunction[s], inversion.channels[s]);
  }
  if (ips.size() < (beta_has_electrons ? wavefunction.size() : 1)) {
    inversion.warnings.push_back(fmt::format(
        "no ionisation potential was given{}, so vc, vxc and the levels there hold an arbitrary "
        "constant, chosen so that vc averages to 0 over the HOMO",
        ips.empty()  ? ""
        : beta_first ? " for the alpha spin"
                     : " for the beta spin"));
  }
}

}  // namespace

Inversion invert_density(const OepModel& model, const System& system, const SpinMatrices& target,
                         const InversionOptions& options) {
  check_ips(options.ips, target.size());
  const Phase phase("inversion");
  const Context start(system, detail::nearest_determinant(system, target));
  const Matrix without_xc = system.core_hamiltonian() +
                            coulomb_matrix(system.repulsion(), target.front() + target.back());

  Inversion inversion;
  inversion.basis_size = model.expander(system).size();
  std::vector<LocalPotential> references;
  std::vector<detail::WuYang> searches;
  for (int s = 0; s < start.channel_count(); ++s) {
    references.push_back(zero_potential(system.basis().size()));
    Vector c = Vector::Zero(inversion.basis_size);
    if (start.orbitals(s).occupied_count() > 0) {
      references[s] =
          detail::OepEquation(model, start, s).fixed_part(exact_exchange_source(start, s));
      c = exchange_potential(model, references[s], start, s).coefficients;
    }
    searches.emplace_back(model, system,
                          detail::WuYang::Problem{without_xc + references[s].matrix, target[s],
                                                  start.orbitals(s).occupations},
                          c);
  }
  inversion.iterations = converge(searches, options);

  for (const detail::WuYang& search : searches) inversion.wavefunction.push_back(search.orbitals());
  const Context end(system, inversion.wavefunction);
  for (int s = 0; s < end.channel_count(); ++s) {
    inversion.channels.push_back(split_potential(model, end, s, references[s], searches[s]));
    inversion.wavefunction[s].energies.array() += inversion.channels[s].constant;
  }
  fix_constants(options.ips, system.overlap(), inversion);
  inversion.kinetic_energy =
      inner(kinetic_matrix(system.basis()), total_density(end.wavefunction()));
  inversion.density_error = detail::density_error(system, end.wavefunction(), target);
  if (inversion.density_error > doubtful_density_error * system.molecule().electron_count()) {
    inversion.warnings.push_back(fmt::format(
        "the potential misses the density by {:.2g} electrons; a larger, uncontracted basis or a "
        "weaker regularizer would come closer",
        inversion.density_error));
  }
  return inversion;
}

}  // namespace oepdh
