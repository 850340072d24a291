#include "oepdh/solver/detail/assembler.hpp"

#include <algorithm>

#include "oepdh/oep/detail/equation.hpp"
#include "oepdh/pipeline/detail/checked_terms.hpp"
#include "oepdh/solver/mean_field.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh::detail {
namespace {

/// The density change at which the coarse grid's own error starts to matter. OEP steps are longer
/// and cost more, so they leave it sooner.
constexpr double coarse_grid_limit = 1e-4;
constexpr double coarse_grid_limit_of_oep = 1e-3;
/// The same for single precision.
constexpr double single_precision_limit = 3e-4;

}  // namespace

Assembler::Assembler(const Model& model, const System& system, CoarseGrid coarse,
                     Fragments fragments)
    : model_(model),
      system_(system),
      coarse_(std::any_of(model.terms.begin(), model.terms.end(), on_grid) ? coarse
                                                                           : CoarseGrid::never),
      rough_(coarse == CoarseGrid::at_first && uses(model, Treatment::local)),
      fragments_(std::move(fragments)) {}

KohnSham Assembler::operator()(const Wavefunction& wavefunction, double density_change) {
  KohnSham result;
  const double limit =
      uses(model_, Treatment::local) ? coarse_grid_limit_of_oep : coarse_grid_limit;
  if (coarse_ == CoarseGrid::at_first && density_change < limit) {
    coarse_ = CoarseGrid::never;
    result.changed = true;
  }
  // An iteration that gains little may be held up by single precision.
  rough_ = rough_ && density_change > single_precision_limit &&
           density_change <= last_density_change_ / 2;
  last_density_change_ = density_change;
  result.provisional = coarse_ == CoarseGrid::at_first || rough_;
  Context& context = context_.emplace(context_of(model_, system_, wavefunction, grid()));
  if (rough_) context.make_rough();

  const Matrix density = total_density(wavefunction);
  energy_ = {.nuclear = system_.nuclear_energy(),
             .one_electron = inner(density, system_.core_hamiltonian()),
             .hartree = 0.5 * inner(density, context.coulomb())};
  result.matrices.assign(wavefunction.size(), system_.core_hamiltonian() + context.coulomb());
  shares_.assign(model_.terms.size(), {});
  add_semilocal_terms(result.matrices);

  std::vector<Contribution> contributions(model_.terms.size());
  for (std::size_t t = 0; t < model_.terms.size(); ++t) {
    const ModelTerm& term = model_.terms[t];
    if (term.weight == 0 || term.treatment == Treatment::after_scf || on_grid(term)) continue;
    contributions[t] = checked_evaluate(term, context, Need::derivative);
    shares_[t] = {term.weight * contributions[t].energy,
                  {},
                  contributions[t].details,
                  contributions[t].warnings};
    for (std::size_t s = 0; term.treatment != Treatment::local && s < wavefunction.size(); ++s) {
      result.matrices[s] += term.weight * contributions[t].by_density[s];
    }
  }

  diagnostics_.clear();
  for (int s = 0; uses(model_, Treatment::local) && s < context.channel_count(); ++s) {
    add_local_terms(contributions, s, result.matrices[s]);
    result.changed = result.changed || histories_.at(s).changed();
  }

  result.energy = energy_.nuclear + energy_.one_electron + energy_.hartree;
  for (const TermShare& share : shares_) result.energy += share.energy;
  // A term that shares no work rounds in its own way on each rank, and all must take the same step.
  const Team& team = system_.team();
  result.energy = team.gather(result.energy)[0];
  matrices_ = result.matrices = team.broadcast(std::move(result.matrices));
  return result;
}

void Assembler::add_semilocal_terms(SpinMatrices& matrices) {
  if (std::none_of(model_.terms.begin(), model_.terms.end(), on_grid)) return;
  const SemilocalIntegral& integral = semilocal_integral(model_, *context_, grid());
  for (std::size_t t = 0, k = 0; t < model_.terms.size(); ++t) {
    if (on_grid(model_.terms[t])) shares_[t].energy = integral.energies[k++];
  }
  for (std::size_t s = 0; s < matrices.size(); ++s) matrices[s] += integral.matrices[s];
}

void Assembler::add_local_terms(const std::vector<Contribution>& contributions, int channel,
                                Matrix& matrix) {
  const Orbitals& orbitals = context_->orbitals(channel);
  OepDiagnostics& report = diagnostics_.emplace_back();
  std::vector<std::size_t> local;
  for (std::size_t t = 0; t < model_.terms.size(); ++t) {
    if (acts_as(model_.terms[t], Treatment::local)) local.push_back(t);
  }
  // An empty spin has no response, and takes no potential.
  if (orbitals.occupied_count() == 0) {
    for (const std::size_t t : local) shares_[t].potential.push_back(zero_potential(matrix.rows()));
    return;
  }
  std::vector<OepSource> sources;
  for (const std::size_t t : local) {
    const ModelTerm& term = model_.terms[t];
    const Contribution& own = contributions[t];
    sources.push_back({term.weight * own.by_potential[channel],
                       [&](Level level) {
                         return term.weight * checked_expectation(term, *context_, channel, level);
                       },
                       own.exchange_hole, term.weight});
    if (!own.fixed_potentials.empty()) sources.back().own_part = own.fixed_potentials.at(channel);
  }
  OepEquation equation(*model_.oep, *context_, channel, fragments_);
  RegularizerHistory& history = histories_.at(channel);
  std::vector<OepPotential> potentials = equation.solve(sources, history);
  report.basis_size = equation.basis_size();
  report.kept_rank = history.rank();
  report.strength = history.strength();
  report.fragments = fragments_.size();
  Vector residual = Vector::Zero(report.basis_size);
  Vector& correlation = correlation_coefficients_.at(channel) = Vector::Zero(report.basis_size);
  for (std::size_t k = 0; const std::size_t t : local) {
    const ModelTerm& term = model_.terms[t];
    OepPotential& solved = potentials[k++];
    matrix += solved.potential.matrix;
    residual += solved.residual;
    if (term.slot == Slot::correlation) correlation += solved.coefficients;
    report.homo_mismatch += solved.homo_mismatch;
    (term.slot == Slot::exchange ? report.exchange_constant : report.correlation_constant) +=
        solved.constant;
    shares_[t].potential.push_back(std::move(solved.potential));
  }
  report.residual = residual.norm();
  if (fragments_.size() == 1) return;
  // The step counts as a part of the first local term, which is exchange where there is any.
  const Vector steps = fragments_.steps_for_aufbau(orbitals, matrix);
  const LocalPotential step = fragments_.potential(steps);
  report.step = steps.maxCoeff();
  matrix += step.matrix;
  LocalPotential& first = shares_[local.front()].potential.back();
  first = sum_of(std::move(first), step);
}

}  // namespace oepdh::detail
