#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "oepdh/oep/oep_model.hpp"
#include "oepdh/pipeline/energy_formula.hpp"
#include "oepdh/pipeline/slot.hpp"
#include "oepdh/pipeline/term.hpp"

namespace oepdh {
namespace detail {
struct Linearisation;
}

/// A weighted term with its type erased. What the policy does not have is empty; see `Term`.
struct ModelTerm {
  Slot slot = Slot::exchange;
  std::string kind;
  std::string label;
  double weight = 1;
  Treatment treatment = Treatment::density_matrix;
  std::function<Contribution(const Context&, Need)> evaluate;
  std::function<double(const Context&, int channel, Level)> expectation{};
  std::function<Matrix(const Context&, const Matrix& left, const Matrix& right)> respond{};
  std::optional<Semilocal> semilocal{};
  Interaction interaction{};
  bool is_fock_exchange = false;
  std::function<double(const System&, int channels)> memory{};
  std::string advice_when_unstable{};
  /// It shapes the orbitals, but its energy does not count: see on_orbitals_of().
  bool only_for_orbitals = false;
  std::function<void(const Context&, const IntegralDerivatives&)> differentiate{};
  std::function<std::optional<TermSketch>(const Context&)> sketch{};
  bool reads_mean_field = true;
  std::optional<RangeSplit> range_split{};
  std::string warning_on_geometries{};
  /// The integrand of a LocalHybrid, whose nonlocal potential and response the solver then knows.
  std::shared_ptr<const Semilocal> local_hybrid{};
  int argument = -1;  ///< For the solver: which variable of Model::linearisation its energy is.
  /// The kernel of a TwoPointFunctional, whose potential and response the solver then knows.
  std::shared_ptr<const TwoPointKernel> two_point{};
  /// What the term adds to each state's excitation energy.
  std::function<Vector(const Context&, const ExcitedStates&)> correct_excitations{};
  /// Its diagonal element for an orbital, given over the basis functions. Nothing for a frozen one.
  std::function<std::optional<SelfEnergy>(const Context&, int channel, const Vector& orbital)>
      self_energy{};
};

/// Orbitals that are taken as they are, in the place of an SCF.
struct GivenOrbitals {
  Wavefunction wavefunction;
  bool has_levels = true;  ///< Otherwise their energies mean nothing, and no term may read them.
  std::vector<std::string> warnings{};
};

/// What a Pipeline hands to the solver and the analyses, which are therefore compiled once.
struct Model {
  std::string name;
  std::vector<ModelTerm> terms;  ///< Those of weight 0 too; they are never evaluated.
  std::optional<OepModel> oep{};
  std::optional<AdiabaticKernel> kernel{};
  std::function<double(const Molecule&)> dispersion{};
  std::string orbitals_name{};  ///< Of the model that makes the orbitals; empty for this one.
  std::function<Matrix(const Molecule&)> dispersion_gradient{};
  /// With `orbitals_name`, the model as it is on its own orbitals. Its terms read that one's mean
  /// field, and not that of the orbitals' model.
  std::shared_ptr<const Model> on_own_orbitals{};
  /// Stands in place of the named terms' sum. See linearised() for the weights that it leads to.
  std::optional<EnergyFormula> formula{};
  std::shared_ptr<const detail::Linearisation> linearisation{};  ///< For the solver.
  /// With it, solve() only evaluates the energy. Such a model has no derivatives.
  std::function<GivenOrbitals(const System&)> given_orbitals{};

  /// Whether a term, of whatever weight, has this treatment.
  [[nodiscard]] bool has(Treatment treatment) const;
};

/// The model that solves `orbitals`, and then has the energy of `functional` alone. Its terms are
/// those of the SCF, and then those of `functional`, which all come after it.
Model on_orbitals_of(Model orbitals, const Model& functional);

/// The orbital-optimised form: the terms that depend on orbitals and levels take the semicanonical
/// ones of the mean field, and the whole energy is made stationary among all determinants.
Model with_optimized_orbitals(Model model);

/// What is wrong with the form of a term's result, and what to change: its shape, its symmetry, or
/// a number that is not finite. The solver refuses such a result.
std::optional<std::string> fault_in(const Contribution& contribution, const ModelTerm& term,
                                    const Context& context, Need need);

/// What a user must be told of semilocal terms and exact exchange that part their ranges at
/// different μ.
std::vector<std::string> range_warnings(const Model& model);

/// Throws InputError for terms that make no sense together.
void validate(const Model& model);

namespace detail {

/// The same energy, with the G that its derivatives by fields and nuclei then need.
ModelTerm after_the_scf(ModelTerm term);

/// A Pipeline reads no files: it throws InputError until a job puts the reader in its place.
GivenOrbitals unread_orbital_file(const System& system);

}  // namespace detail

}  // namespace oepdh
