#include "oepdh/derivatives/polarizability.hpp"

#include <fmt/format.h>

#include "oepdh/derivatives/detail/nearby.hpp"
#include "oepdh/derivatives/gradient.hpp"
#include "oepdh/scf/detail/precision.hpp"
#include "oepdh/solver/detail/model_parts.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh {
namespace {

using Field = Eigen::Vector3d;

/// Solves one state in fields that are added to the system's own.
class FieldRuns {
 public:
  struct Point {
    double energy;
    std::optional<Field> dipole;
  };

  FieldRuns(const Model& model, const System& system, const Solution& solution,
            const SolveOptions& options)
      : model_(model), system_(system), options_(options) {
    const auto same = in_field(Field::Zero());
    centre_ = detail::solve_nearby(model, *same, solution, options, warnings_);
    for (TermShare& share : centre_.terms) share.potential.clear();  // They refer to that system.
  }

  [[nodiscard]] double energy_without_field() const { return centre_.energy.total; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  Point at(const Field& field, bool with_dipole) {
    const auto system = in_field(field);
    const Solution found = detail::solve_nearby(model_, *system, centre_, options_, warnings_);
    return {found.energy.total, with_dipole ? relaxed_dipole(*system, found) : std::nullopt};
  }

  /// −∂²E/∂F² along a direction, times the square of its length.
  double curvature(const Field& direction) {
    constexpr double step = numerics.polarizability.field_for_energies;
    return (2 * energy_without_field() - at(step * direction, false).energy -
            at(-step * direction, false).energy) /
           (step * step);
  }

 private:
  /// Differences need tight convergence, but no finer grid or integrals: the nuclei stay.
  [[nodiscard]] std::unique_ptr<System> in_field(const Field& field) const {
    Settings settings = system_.settings();
    settings.accuracy = Accuracy::tight;
    Field::Map(settings.field.data()) += field;
    auto system = std::make_unique<System>(system_.molecule(), system_.basis(), settings);
    detail::set_precision(*system, detail::precision_of(system_));
    return system;
  }

  [[nodiscard]] std::optional<Field> relaxed_dipole(const System& system,
                                                    const Solution& solution) const {
    if (detail::uses(model_, Treatment::optimized) && !has_relaxed_density(model_))
      return std::nullopt;
    try {
      return Field(system.dipole(relaxed_oep_density(model_, system, solution).total()).data());
    } catch (const InputError&) {
      return std::nullopt;  // The energies serve then.
    }
  }

  const Model& model_;
  const System& system_;
  const SolveOptions& options_;
  std::vector<std::string> warnings_;
  Solution centre_;
};

/// The energies of the same runs give the diagonal again, with half the error of higher orders.
std::optional<Polarizability> from_dipoles(FieldRuns& runs) {
  constexpr double step = numerics.polarizability.field_for_dipoles;
  Matrix tensor(3, 3);
  Field diagonal;
  for (Index k = 0; k < 3; ++k) {
    const FieldRuns::Point ahead = runs.at(step * Field::Unit(k), true);
    if (!ahead.dipole) return std::nullopt;
    const FieldRuns::Point behind = runs.at(-step * Field::Unit(k), true);
    if (!behind.dipole) return std::nullopt;
    tensor.col(k) = (*ahead.dipole - *behind.dipole) / (2 * step);
    diagonal[k] = (2 * runs.energy_without_field() - ahead.energy - behind.energy) / (step * step);
  }
  Polarizability found{(tensor + tensor.transpose()) / 2, runs.warnings()};
  const double mismatch = std::max((tensor.diagonal() - diagonal).cwiseAbs().maxCoeff(),
                                   (tensor - tensor.transpose()).cwiseAbs().maxCoeff());
  if (mismatch > numerics.polarizability.largest_mismatch * std::max(1.0, tensor.maxCoeff())) {
    found.warnings.push_back(fmt::format(
        "the polarizability is uncertain by about {:.2g} a.u.: the response to a field of {:g} is "
        "not linear, as for a weakly bound electron or a state that another lies close to",
        mismatch, step));
  }
  return found;
}

Polarizability from_energies(FieldRuns& runs) {
  Matrix tensor(3, 3);
  for (Index k = 0; k < 3; ++k) {
    tensor(k, k) = runs.curvature(Field::Unit(k));
    for (Index l = 0; l < k; ++l) {
      tensor(k, l) = tensor(l, k) =
          (runs.curvature(Field::Unit(k) + Field::Unit(l)) - tensor(k, k) - tensor(l, l)) / 2;
    }
  }
  return {tensor, runs.warnings()};
}

}  // namespace

Polarizability polarizability(const Model& model, const System& system, const Solution& solution,
                              const SolveOptions& options) {
  if (model.given_orbitals || options.electrons)
    throw InputError("a polarizability needs the model's own orbitals, and whole electrons");
  FieldRuns runs(model, system, solution, options);
  std::optional<Polarizability> found = from_dipoles(runs);
  return found ? std::move(*found) : from_energies(runs);
}

}  // namespace oepdh
