#include "oepdh/job/detail/geometry/optimize.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "oepdh/derivatives/detail/nearby.hpp"
#include "oepdh/derivatives/displacement.hpp"
#include "oepdh/job/detail/geometry/frozen.hpp"
#include "oepdh/job/detail/output/outputs.hpp"
#include "oepdh/solver/detail/channels.hpp"
#include "oepdh/solver/detail/workload.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh::detail {
namespace {

/// A stationary point has no force and no next move above these, or no force above a thirtieth of
/// it.
struct StationaryCriteria {
  double force;
  double move;
  double noise;  ///< Of the energy.
};

StationaryCriteria stationary_criteria(const Job& job) {
  const double force = job.max_force.value_or(numerics.geometry.max_force[job.accuracy]);
  return {force, 10 * force, numerics.geometry.energy_noise[job.accuracy]};
}

class Optimization {
 public:
  Optimization(const Job& job, Journal& journal, GeometryState& state, JobOutcome& outcome)
      : job_(job),
        journal_(journal),
        state_(state),
        outcome_(outcome),
        criteria_(stationary_criteria(job)),
        frozen_(with_values(job.freeze, molecule(), job.units)) {}

  void run() {
    Vector start;
    std::tie(space_, start) = optimization_start(job_, molecule());
    journal_.warn(state_.warnings);
    if (state_.path.empty()) {
      // A scan has no frequencies to show a saddle point, and would hand its symmetry on.
      visit(job_.task == Task::scan ? without_symmetry(space_, start) : start);
    } else {
      journal_.say("resuming after step {}", state_.path.size());
    }
    for (GeometryStep step = report(); !has_arrived(step); step = report()) {
      if (lacks_barrier(step) || std::ssize(state_.path) >= job_.max_steps) give_up(step);
      approach(step.geometry);
    }
    if (!outcome_.solution) solve_at(state_.path.back().geometry);
    outcome_.record.optimization.value().converged = true;
    if (job_.files.output.empty()) return;
    journal_.attempt(outcome_.record, "--output",
                     [&] { write_output(job_.files.output, frame(state_.path.back())); });
  }

 private:
  [[nodiscard]] const Molecule& molecule() const { return outcome_.system->molecule(); }

  [[nodiscard]] std::string frame(const VisitedGeometry& point) const {
    return frame_with_energy(moved_to(molecule(), by_atoms(point.geometry)), point.energy);
  }

  [[nodiscard]] bool is_stationary(const GeometryStep& step) const {
    return step.largest_force <
           criteria_.force * (step.largest_move < criteria_.move ? 1 : 1 / 30.0);
  }

  [[nodiscard]] bool has_arrived(const GeometryStep& step) const {
    return is_stationary(step) && step.downhill_directions == (job_.saddle ? 1 : 0);
  }

  [[nodiscard]] bool lacks_barrier(const GeometryStep& step) const {
    return job_.saddle && is_stationary(step) && step.downhill_directions == 0;
  }

  [[noreturn]] void give_up(const GeometryStep& step) const {
    if (lacks_barrier(step)) {
      throw ConvergenceError(
          ConvergenceError::Cause::not_converged, 0,
          fmt::format("step {} is at a minimum or on a plateau, with no negative curvature; start "
                      "nearer to the barrier, such as at the top of a scan with --freeze",
                      state_.path.size()));
    }
    throw ConvergenceError(
        ConvergenceError::Cause::not_converged, 0,
        fmt::format("no {} after {} steps, with a force of {:.1e} Eh/bohr left; {}",
                    job_.saddle ? "transition state" : "minimum", state_.path.size(),
                    step.largest_force,
                    job_.task == Task::scan ? "give a larger --max-steps"
                                            : "with --output or --checkpoint, the same command "
                                              "with a larger --max-steps goes on from there"));
  }

  /// The Hessian is taken anew once it is stale, and at the end, where it says what was found.
  GeometryStep next_to_saddle() {
    const auto& path = state_.path;
    const auto moved = [&] {
      return longest_of_atoms(path.back().geometry - path[state_.probes->centre].geometry);
    };
    if (!state_.probes || moved() > numerics.geometry.probe_range ||
        path.size() > state_.probes->centre + numerics.geometry.steps_between_probes)
      state_.probes = HessianProbes{path.size() - 1};
    complete_probes();
    GeometryStep step = step_to_saddle(space_, path, *state_.probes);
    const bool is_proven =
        step.downhill_directions == 1 && moved() < 3 * numerics.geometry.probe_step;
    if (!is_stationary(step) || is_proven || state_.probes->centre + 1 == path.size()) return step;
    state_.probes = HessianProbes{path.size() - 1};
    complete_probes();
    return step_to_saddle(space_, path, *state_.probes);
  }

  void complete_probes() {
    auto& [centre, points] = *state_.probes;
    if (centre + 1 < state_.path.size()) return;
    const std::vector<Vector> geometries = probe_geometries(space_, state_.path.back().geometry);
    if (points.size() >= geometries.size()) return;
    journal_.say("the Hessian, from {} gradients", geometries.size());
    if (!outcome_.solution) solve_at(state_.path.back().geometry);
    const Model& model = outcome_.assembly.model;
    while (points.size() < geometries.size()) {
      const Vector& geometry = geometries[points.size()];
      const auto system = moved_to(*outcome_.system, by_atoms(geometry));
      std::vector<std::string> ignored;  // They are about errors that only slow the search.
      const Solution solution =
          solve_nearby(model, *system, outcome_.solution.value(), job_.solver, ignored);
      const Gradient gradient = nuclear_gradient(model, *system, solution, job_.solver);
      points.push_back({geometry, solution.energy.total, flattened(gradient.values)});
      state_.save(journal_);
    }
  }

  /// Tells of the last step, and gives the next.
  GeometryStep report() {
    const auto& path = state_.path;
    GeometryStep step =
        job_.saddle ? next_to_saddle() : step_to_minimum(space_, path, criteria_.noise);
    const double change = path.size() > 1 ? path.back().energy - path.end()[-2].energy : 0;
    journal_.say("step {:3}  energy {:.8f}  change {:+.1e}  force {:.1e}  move {:.1e}", path.size(),
                 path.back().energy, change, step.largest_force, step.largest_move);
    auto& record = outcome_.record.optimization.emplace(
        OptimizationRecord{false, path.size(), step.largest_force, {}, {}, {}});
    if (job_.saddle) record.saddle = true;
    if (!frozen_.empty()) record.frozen.emplace();
    for (const FrozenCoordinate& one : frozen_) (*record.frozen)[one.label()] = one.value.value();
    std::string frames;
    for (const VisitedGeometry& point : path) {
      record.energies.push_back(point.energy);
      frames += frame(point);
    }
    const std::string& file = job_.files.trajectory;
    const bool ends =
        has_arrived(step) || lacks_barrier(step) || std::ssize(path) >= job_.max_steps;
    // A stream cannot be replaced at each step.
    if (file.empty() || (!ends && state_path_beside({file}).empty())) return step;
    if (ends) {
      journal_.attempt(outcome_.record, "--trajectory", [&] { write_output(file, frames); });
      return step;
    }
    try {
      write_output(file, frames);
    } catch (const std::runtime_error& error) {
      journal_.warn(error.what());
    }
    return step;
  }

  /// A geometry without a solution is brought back towards the last.
  void approach(Vector geometry) {
    for (int attempt = 1;; ++attempt) {
      try {
        return visit(geometry);
      } catch (const ConvergenceError& error) {
        if (attempt == 3) {
          throw ConvergenceError(error.cause(), error.iterations(),
                                 fmt::format("step {}: {}", state_.path.size() + 1, error.what()));
        }
        journal_.say("no solution there; trying a shorter step");
        geometry = with_frozen_values(space_, (2 * state_.path.back().geometry + geometry) / 3);
      }
    }
  }

  void visit(const Vector& geometry) {
    require_defined_dihedrals(frozen_, geometry);
    const auto [energy, gradient] = solve_at(geometry);
    state_.path.push_back({geometry, energy, gradient});
    state_.displaced.clear();
    state_.save(journal_);
  }

  std::pair<double, Vector> solve_at(const Vector& geometry) {
    outcome_.solution.reset();
    outcome_.system = moved_to(*outcome_.system, by_atoms(geometry));
    const System& system = *outcome_.system;
    const Model& model = outcome_.assembly.model;
    SolveOptions options = job_.solver;
    if (!state_.orbitals.empty()) options.start = carried_over(state_.orbitals, system);
    options.start_is_rough = true;
    Solution solution = solve(model, system, options);
    const Gradient& gradient =
        outcome_.gradient.emplace(reported_gradient(model, system, solution, options, journal_));
    if (!spin_squared_) spin_squared_ = solution.spin_squared;
    if (!state_.orbitals.empty()) compare_states(options.start, solution);
    state_.orbitals = solution.wavefunction;
    return {outcome_.solution.emplace(std::move(solution)).energy.total,
            flattened(gradient.values)};
  }

  void compare_states(const std::optional<Wavefunction>& before, const Solution& now) {
    const double overlap =
        before ? occupied_overlap(*before, now.wavefunction, *outcome_.system) : 0;
    const bool same_spin = std::abs(now.spin_squared - spin_squared_.value_or(0)) < 0.3;
    if (overlap > numerics.geometry.least_overlap_of_one_state && now.stability.followed == 0 &&
        same_spin)
      return;
    spin_squared_ = now.spin_squared;
    const std::size_t step = state_.path.size() + 1;
    journal_.warn(state_.warnings.emplace_back(
        before ? fmt::format("the electronic state changes at step {}: an occupied orbital keeps "
                             "{:.0f} % of itself, and <S^2> becomes {:.3f}",
                             step, 100 * overlap * overlap, now.spin_squared)
               : fmt::format("step {} starts from a new guess and may be in another state, for the "
                             "basis's linear dependence has changed",
                             step)));
  }

  const Job& job_;
  Journal& journal_;
  GeometryState& state_;
  JobOutcome& outcome_;
  StationaryCriteria criteria_;
  std::vector<FrozenCoordinate> frozen_;
  GeometrySpace space_;
  std::optional<double> spin_squared_;  // When the state last changed; the spins can part slowly.
};

}  // namespace

std::string frame_with_energy(const Molecule& molecule, double energy) {
  std::string text = format_xyz(molecule);
  return text.insert(text.find('\n', text.find('\n') + 1),
                     fmt::format(" energy_hartree={:.10f}", energy));
}

void check_moving_atoms(const Job& job, const Model& model, const System& system) {
  const bool optimizes = job.task == Task::optimize || !job.freeze.empty();
  const bool moves = optimizes || job.frequencies || !job.hessian.empty();
  if (optimizes || job.frequencies || job.gradient)
    require_memory(system, gradient_workload(model, system, channel_count(system, job.solver)));
  if (!moves) return;
  if (std::ranges::any_of(system.molecule().atoms, &Atom::ghost))
    throw InputError("a ghost atom has no mass and no minimum; leave it out, or use --gradient");
  if (job.field != Position{} && system.molecule().charge != 0)
    throw InputError("--field pulls an ion away, so it has no minimum and no vibrations");
}

Gradient reported_gradient(const Model& model, const System& system, const Solution& solution,
                           const SolveOptions& options, Journal& journal) {
  Gradient gradient = nuclear_gradient(model, system, solution, options);
  if (gradient.why_numerical) {
    journal.warn("the gradient is numerical, from six runs an atom, for " +
                 *gradient.why_numerical);
  }
  journal.warn(gradient.warnings);
  return gradient;
}

void optimize_geometry(const Job& job, Journal& journal, GeometryState& state,
                       JobOutcome& outcome) {
  if (const std::string& constraint = outcome.system->molecule().constraint; !constraint.empty()) {
    throw InputError(
        constraint +
        ", but an optimisation keeps no constraints of a file; remove it, and give each "
        "distance, angle or dihedral that is to stay as --freeze I,J[,K[,L]]");
  }
  Optimization(job, journal, state, outcome).run();
}

}  // namespace oepdh::detail
