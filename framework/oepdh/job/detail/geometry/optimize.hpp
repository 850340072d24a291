#pragma once

#include "oepdh/job/detail/outcome.hpp"
#include "oepdh/job/detail/store/geometry_state.hpp"

namespace oepdh::detail {

/// As XYZ.
std::string frame_with_energy(const Molecule& molecule, double energy);

/// Throws InputError where a job's gradients, steps or vibrations cannot be had.
void check_moving_atoms(const Job& job, const Model& model, const System& system);

/// nuclear_gradient(), with its warnings passed on.
Gradient reported_gradient(const Model& model, const System& system, const Solution& solution,
                           const SolveOptions& options, Journal& journal);

/// Moves the outcome's system to the nearest minimum or transition state, and gives it the solution
/// and the gradient there. Throws ConvergenceError, and its record then has the steps so far.
/// Throws InputError for a molecule with a constraint.
void optimize_geometry(const Job& job, Journal& journal, GeometryState& state, JobOutcome& outcome);

}  // namespace oepdh::detail
