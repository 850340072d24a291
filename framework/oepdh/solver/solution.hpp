#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "oepdh/oep/oep_model.hpp"

namespace oepdh {

/// One term's part of a solution, with its weight applied.
struct TermShare {
  double energy = 0;
  /// For each channel, with the HOMO constant; empty unless the term is local and has a weight.
  std::vector<LocalPotential> potential{};
  std::map<std::string, double> details{};  ///< As in Contribution.
  std::vector<std::string> warnings{};
  std::map<std::string, std::string> notes{};
  /// ∂f/∂E of a term that has a name in an EnergyFormula. `potential` holds it, and `energy` not.
  std::optional<double> formula_derivative{};
};

struct Energy {
  double total = 0;
  double nuclear = 0;
  double one_electron = 0;
  double hartree = 0;
  double exchange = 0;
  double correlation = 0;
  double dispersion = 0;
  /// An EnergyFormula less the sum of its terms. It is a part of `correlation`, or of `exchange`
  /// where the formula has only exchange terms.
  std::optional<double> formula_correction{};
  /// Of the nuclei and the determinant in the reaction field of Settings::solvent.
  std::optional<double> solvation{};
};

struct Discontinuity {
  double exchange = 0;
  double correlation = 0;

  [[nodiscard]] double total() const { return exchange + correlation; }
};

/// A value is absent when its level does not exist. Only OEP models give `ip`, `ea` and
/// `discontinuity`.
struct Frontier {
  std::optional<double> homo{};
  std::optional<double> lumo{};
  std::optional<double> ip{};
  std::optional<double> ea{};
  std::optional<Discontinuity> discontinuity{};
  bool aufbau = true;  ///< Whether no empty level lies under an occupied one of its spin.
};

/// What the stability analysis found. That of an OEP is of its mean field.
struct Stability {
  enum class Status { unchecked, stable, unstable };

  /// Among the determinants of the solution's own spin restriction.
  Status status = Status::unchecked;
  int followed = 0;          ///< Saddle points, or higher minima, that were left.
  double energy_change = 0;  ///< From the first of them, in the mean-field energy.
  /// An upper bound on the lowest eigenvalue of the orbital Hessian A + B, in hartree.
  std::optional<double> curvature{};
  /// The same for turning the two spins of a closed shell apart.
  std::optional<double> spin_curvature{};
  bool spin_unstable = false;    ///< An unrestricted solution lies lower.
  bool broken_symmetry = false;  ///< The spins of a closed shell have parted.
};

/// A converged calculation.
struct Solution {
  Wavefunction wavefunction;
  int iterations = 0;  ///< After the guess.
  Energy energy;
  std::vector<TermShare> terms;  ///< In the order of Model::terms.
  /// Over both spins. The discontinuity is that of the spin with the larger electron affinity.
  Frontier frontier;
  std::vector<Frontier> channel_frontiers;
  std::vector<OepDiagnostics> oep;  ///< For each channel; empty when no OEP equation was solved.
  Position dipole{};                ///< Of the Kohn–Sham determinant.
  double spin_squared = 0;
  std::vector<std::string> warnings;
  Stability stability{};
  /// The members of Accelerations that led to it. A term tells of `laplace` in its `details`.
  std::vector<std::string> accelerations{};
};

}  // namespace oepdh
