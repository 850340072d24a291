#pragma once

#include "oepdh/derivatives/detail/chart.hpp"
#include "oepdh/job/detail/records/members.hpp"
#include "oepdh/job/job.hpp"

// Between Job::freeze and the coordinates of an optimiser.
namespace oepdh::detail {

/// As --freeze takes it.
std::string frozen_text(const FrozenCoordinate& coordinate);

/// Each with a value: the molecule's, where it had none. Throws InputError for a faulty one.
std::vector<FrozenCoordinate> with_values(std::vector<FrozenCoordinate> frozen,
                                          const Molecule& molecule, LengthUnit units);

/// Where a job's optimisation of a molecule may go, and the geometry there that it starts from.
std::pair<GeometrySpace, Vector> optimization_start(const Job& job, const Molecule& molecule);

/// Throws InputError if three atoms of a frozen dihedral are nearly in line.
void require_defined_dihedrals(const std::vector<FrozenCoordinate>& frozen, const Vector& geometry);

}  // namespace oepdh::detail
