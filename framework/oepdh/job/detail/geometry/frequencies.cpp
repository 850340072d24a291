#include "oepdh/job/detail/geometry/frequencies.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "oepdh/derivatives/detail/nearby.hpp"
#include "oepdh/derivatives/displacement.hpp"
#include "oepdh/job/detail/records/json.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/support/units.hpp"
#include "oepdh/system/elements.hpp"

BOOST_HANA_ADAPT_STRUCT(oepdh::OepDiagnostics, kept_rank, strength);

namespace oepdh::detail {
namespace {

/// Above this force, in Eh/bohr, a geometry is plainly no stationary point.
constexpr double stationary_force = 2e-3;
/// The force that is left can turn a soft mode imaginary by this much, in cm⁻¹.
constexpr double doubtful_wavenumber = 50;

/// A task for a rank, numbered as in GeometrySteps::displaced.
struct Displacement {
  BOOST_HANA_DEFINE_STRUCT(Displacement, (Index, number), (Vector, geometry));
};

struct DisplacedGradient {
  BOOST_HANA_DEFINE_STRUCT(DisplacedGradient, (Index, number), (Vector, gradient),
                           (std::vector<std::string>, warnings), (std::optional<JobError>, failure),
                           (std::optional<Position>, dipole));
};

/// What solve_nearby() takes from the solution at the centre.
struct CentreSolution {
  BOOST_HANA_DEFINE_STRUCT(CentreSolution, (Wavefunction, orbitals),
                           (std::vector<OepDiagnostics>, oep));
};

Ranks::Work displaced_gradients(const Job& job, const JobOutcome& outcome, const Solution& near) {
  return [&](const std::string& text, const Ranks::Deliver& deliver) {
    const auto task = decode<Displacement>(text);
    const Model& model = outcome.assembly.model;
    DisplacedGradient answer{task.number, {}, {}, {}, {}};
    try {
      const auto system =
          displaced(model, *outcome.system, by_atoms(task.geometry), Differenced::gradients);
      const Solution solution = solve_nearby(model, *system, near, job.solver, answer.warnings);
      const Gradient gradient = nuclear_gradient(model, *system, solution, job.solver);
      answer.gradient = flattened(gradient.values);
      if (gradient.density) answer.dipole = system->dipole(gradient.density->total());
    } catch (const std::exception&) {
      answer.failure = current_failure();
    }
    deliver(encode(answer));
  };
}

Matrix gradient_derivatives(const Job& job, const Ranks& ranks, Journal& journal,
                            GeometryState& state, const Solution& solution,
                            const JobOutcome& outcome) {
  const Vector centre = flattened(positions_of(outcome.system->molecule()));
  const Index count = state.directions.cols();
  std::vector<std::string> tasks;
  for (Index task = 0; task < 2 * count; ++task) {
    if (state.displaced.contains(task)) continue;
    const double step =
        task % 2 == 0 ? numerics.geometry.hessian_step : -numerics.geometry.hessian_step;
    tasks.push_back(encode(Displacement{task, centre + step * state.directions.col(task / 2)}));
  }
  if (ranks.size() > 1) {
    static_cast<void>(ranks.broadcast(true));
    static_cast<void>(
        ranks.broadcast_text(encode(CentreSolution{solution.wavefunction, solution.oep})));
  }
  std::optional<JobError> failure;
  std::size_t done = 0;
  journal.report("frequencies", 0);
  ranks.share(tasks, displaced_gradients(job, outcome, solution), [&](const std::string& text) {
    const auto answer = decode<DisplacedGradient>(text);
    if (!answer.failure) {
      state.displaced[answer.number] = answer.gradient;
      if (!state.dipoles) state.dipoles.emplace();
      if (answer.dipole) (*state.dipoles)[answer.number] = *answer.dipole;
      state.save(journal);
      journal.warn(answer.warnings);
    } else {
      failure = answer.failure;
      if (ranks.size() == 1) throw_failure(*failure);
    }
    journal.say("displacement {}/{}", state.displaced.size(), 2 * count);
    journal.report("frequencies", static_cast<double>(++done) / static_cast<double>(tasks.size()));
  });
  if (failure) throw_failure(*failure);
  Matrix derivatives(centre.size(), count);
  for (Index k = 0; k < count; ++k)
    derivatives.col(k) = (state.displaced.at(2 * k) - state.displaced.at(2 * k + 1)) /
                         (2 * numerics.geometry.hessian_step);
  return derivatives;
}

/// Nothing unless every displacement has its dipole.
std::optional<Matrix> dipole_derivatives(const GeometryState& state) {
  Matrix derivatives(3, state.directions.cols());
  for (Index k = 0; k < derivatives.cols(); ++k) {
    if (!state.dipoles || !state.dipoles->contains(2 * k) || !state.dipoles->contains(2 * k + 1))
      return std::nullopt;
    derivatives.col(k) = (Eigen::Vector3d(state.dipoles->at(2 * k).data()) -
                          Eigen::Vector3d(state.dipoles->at(2 * k + 1).data())) /
                         (2 * numerics.geometry.hessian_step);
  }
  return derivatives;
}

void warn_of_imaginary(const Vector& wavenumbers, bool stationary, Journal& journal) {
  std::vector<std::string> named;
  for (Index k = 0; k < wavenumbers.size() && wavenumbers[k] < 0; ++k)
    named.push_back(fmt::format("mode {} at {:.1f}i cm-1", k + 1, -wavenumbers[k]));
  if (named.empty()) return;
  std::string text = fmt::format("imaginary frequencies: {}", fmt::join(named, ", "));
  if (stationary) {
    text += named.size() == 1 ? ". This is a transition state; a minimum lies to either side along "
                                "that mode"
                              : fmt::format(
                                    ". This is a saddle point of order {}, and neither a minimum "
                                    "nor a transition state; lower ones lie along those modes",
                                    named.size());
  }
  if (stationary && -wavenumbers[std::ssize(named) - 1] < doubtful_wavenumber) {
    text += fmt::format(
        ". But a mode under {}i may come from the force that is left: check it on a geometry "
        "from --accuracy tight",
        doubtful_wavenumber);
  }
  journal.warn(text);
}

/// Warns if it is not.
bool check_stationary(bool is_optimised, double force, Journal& journal) {
  if (is_optimised || force <= stationary_force) return true;
  journal.warn(
      "with a force of {:.1e} Eh/bohr this is no stationary point, so its frequencies mean little; "
      "use 'optimize', with nothing frozen",
      force);
  return false;
}

VibrationsRecord& record_vibrations(const Job& job, const Vibrations& vibrations, bool stationary,
                                    Journal& journal, JobOutcome& outcome) {
  const Molecule& molecule = outcome.system->molecule();
  const Vector wavenumbers = wavenumbers_per_hartree * vibrations.frequencies;
  const Index imaginary = (wavenumbers.array() < 0).count();
  if (!job.saddle || !stationary || imaginary != 1 || -wavenumbers[0] < doubtful_wavenumber)
    warn_of_imaginary(wavenumbers, stationary, journal);
  if (job.saddle && imaginary == 0)
    journal.warn("no frequency is imaginary, so this is no transition state; try --accuracy tight");
  VibrationsRecord record{
      wavenumbers, imaginary, vibrations.zero_point_energy, {}, vibrations.hessian, {}, {}};
  for (const auto mode : vibrations.modes.colwise()) record.modes.push_back(by_atoms(mode));
  for (const Atom& atom : molecule.atoms) record.masses.push_back(atom_mass(atom));
  if (job.field == Position{}) {
    outcome.record.thermochemistry = thermochemistry(
        molecule, outcome.solution.value().energy.total, vibrations.frequencies, job.gas);
  }
  return outcome.record.vibrations.emplace(std::move(record));
}

}  // namespace

Vibrations add_vibrations(const Job& job, const Ranks& ranks, Journal& journal,
                          GeometryState& state, const Solution& solution, const Gradient& gradient,
                          JobOutcome& outcome) {
  const Molecule& molecule = outcome.system->molecule();
  const bool stationary = check_stationary(job.task == Task::optimize && job.freeze.empty(),
                                           gradient.values.rowwise().norm().maxCoeff(), journal);
  if (state.displaced.empty()) {
    state.directions = vibrational_directions(molecule, job.field == Position{});
    state.dipoles.reset();
  }
  Vibrations vibrations =
      harmonic_vibrations(molecule, state.directions,
                          gradient_derivatives(job, ranks, journal, state, solution, outcome));
  VibrationsRecord& record = record_vibrations(job, vibrations, stationary, journal, outcome);
  if (const auto dipoles = dipole_derivatives(state))
    record.intensities = infrared_intensities(molecule, vibrations, state.directions, *dipoles);
  return vibrations;
}

Vibrations add_vibrations(const Job& job, Journal& journal, const StoredHessian& stored,
                          JobOutcome& outcome) {
  const Molecule& molecule = outcome.system->molecule();
  const bool stationary = check_stationary(stored.is_optimised, stored.force, journal);
  const Matrix directions = vibrational_directions(molecule, job.field == Position{});
  Vibrations vibrations =
      harmonic_vibrations(molecule, directions, product(stored.vibrations.hessian, directions));
  VibrationsRecord& record = record_vibrations(job, vibrations, stationary, journal, outcome);
  // Other masses mix the modes, and a result does not hold the dipole's derivatives.
  if (const auto& intensities = stored.vibrations.intensities;
      record.masses == stored.vibrations.masses && intensities &&
      intensities->size() == record.frequencies.size())
    record.intensities = intensities;
  return vibrations;
}

void help_with_vibrations(const Job& job, const Ranks& ranks, const JobOutcome& outcome) {
  while (ranks.broadcast(false)) {
    auto centre = decode<CentreSolution>(ranks.broadcast_text(""));
    Solution near;
    near.wavefunction = std::move(centre.orbitals);
    near.oep = std::move(centre.oep);
    ranks.share({}, displaced_gradients(job, outcome, near), {});
  }
}

}  // namespace oepdh::detail
