#pragma once

#include <cmath>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "oepdh/analysis/inversion.hpp"
#include "oepdh/derivatives/frozen_coordinate.hpp"
#include "oepdh/derivatives/thermochemistry.hpp"
#include "oepdh/io/benchmark_set.hpp"
#include "oepdh/io/geometry.hpp"
#include "oepdh/io/qcschema.hpp"
#include "oepdh/recipe/recipe.hpp"
#include "oepdh/solver/solve.hpp"

namespace oepdh {

enum class Task {
  run,         ///< One molecule with one recipe.
  scan,        ///< Every molecule with every recipe at every value.
  invert,      ///< The Kohn–Sham potential of a density.
  assess,      ///< Every recipe on every set.
  fit,         ///< The numbers of a recipe that meet the sets best.
  optimize,    ///< A run at the nearest minimum of the geometry.
  diagnose,    ///< Exact conditions and known failures, for each recipe.
  potentials,  ///< The local potentials of several recipes, and perhaps an inverted one.
};

/// A string is what load_frames(), load_recipe() or load_benchmark_set() takes: a name or a path.
using MoleculeSource = std::variant<std::string, Molecule>;
using RecipeSource = std::variant<std::string, Recipe>;
using SetSource = std::variant<std::string, BenchmarkSet>;

/// A key of the recipe, a variable of the geometry, a FrozenCoordinate::label(), `charge`,
/// `electrons.alpha` or `electrons.beta`, with the values that a scan gives it.
struct Axis {
  std::string key;
  std::vector<std::string> values;
};

struct Bounds {
  double lower = -HUGE_VAL;
  double upper = HUGE_VAL;
};

struct FitRequest {
  std::vector<std::string> free{};  ///< Parameters, or any keys of the recipe that hold numbers.
  std::map<std::string, Bounds> bounds{};
  std::map<std::string, double> weights{};  ///< Of the squared errors of a set, by its name.
  std::vector<SetSource> test{};
  int hold_out = 0;  ///< K makes every K-th reaction of each training set a test.
  int rounds = 12;   ///< The most assessments of the training sets.
  double ridge =
      0;  ///< Times the squared distance from the start, added to the mean squared error.
  std::vector<std::string> constraints{};  ///< Linear equations in the parameters: "a + b = 1".
  int cross_validate = 0;                  ///< The number of folds.
  int subset = 0;                          ///< At most so many of `free` leave their start.
};

struct ExcitationRequest {
  int count = 0;  ///< Of each spin.
  bool singlets = true;
  bool triplets = true;
  bool tamm_dancoff = false;
};

/// The points of bond_points(), with atoms counted from 0.
struct Bond {
  int first = 0;
  int second = 1;
  Index count = 401;
};

/// Fields that go into files. Result::field() gives any field without asking beforehand.
struct FieldRequest {
  /// Those of the table and the picture. A string is a file of points.
  std::optional<std::variant<std::string, Points, Bond>> points{};
  /// Beside the density and the potentials. "terms" stands for every term's share.
  std::vector<std::string> columns{};
  bool correlated_density = false;
  std::vector<std::pair<std::string, std::string>> cubes{};  ///< Each field with its file.
  std::optional<double> cube_spacing{};                      ///< In bohr.
};

/// An empty path writes nothing, and "-" is standard output.
struct OutputFiles {
  std::string json{};
  std::string csv{};     ///< The points of a scan, or the reactions of sets.
  std::string fields{};  ///< The table of FieldRequest::points.
  std::string molden{};
  std::string qcschema{};
  std::string plot{};
  std::string statistics{};  ///< Of sets, as CSV.
  std::string output{};  ///< The fitted recipe, the optimised geometry, or the page of a diagnosis.
  std::string trajectory{};
  std::string latex{};  ///< The tables of sets.
  /// Each excited state K gets the Molden file that is named by this and "-K.molden".
  std::string transition_orbitals{};
};

/// Hears of one job, one call at a time. A job prints nothing by itself.
struct Listener {
  std::function<void(const std::string&)> on_message{};
  std::function<void(const Iteration&)> on_iteration{};
  /// The finished fraction of a long phase, or of a scan or the species of sets. The last call
  /// gives 1.
  std::function<void(std::string_view phase, double fraction)> on_progress{};
  /// Each of these is in the Result too.
  std::function<void(const std::string&)> on_warning{};
  std::function<void(const std::string&)> on_error{};
  /// From now on, the same job would resume from this file or folder.
  std::function<void(const std::string& path)> on_resumable{};
  /// Asked many times an iteration. Once it says yes, execute() throws Interrupted.
  std::function<bool()> should_stop{};
};

/// A flag of the command as it was given: a switch, one value, or several.
struct GivenOption {
  std::string name;
  std::variant<bool, std::string, std::vector<std::string>> value;
};

/// All that the command can be asked to compute. docs/command.md describes each member under the
/// flag of its name, and messages name the flags.
struct Job {
  Task task = Task::run;
  std::vector<MoleculeSource> molecules{};
  std::string density{};                ///< The Molden or TREXIO file to invert.
  std::vector<RecipeSource> recipes{};  ///< Without one, the default.
  std::vector<std::string> set{};       ///< Each "key=value" changes every recipe.
  std::vector<Axis> vary{};
  std::vector<SetSource> sets{};  ///< To assess, or to fit to.
  std::optional<int> max_heavy_atoms{};
  FitRequest fit{};

  std::string basis{};  ///< Empty for uncontracted cc-pVTZ.
  bool uncontract = false;
  std::string ecp{};                         ///< The set that has the ECPs of a density.
  std::optional<std::string> density_fit{};  ///< A set, or empty for a matching one.
  std::optional<int> charge{};
  std::optional<int> multiplicity{};
  LengthUnit units = LengthUnit::angstrom;  ///< Of geometry files.
  Position field{};
  Accuracy accuracy = Accuracy::standard;
  std::size_t memory = 0;  ///< As Settings::memory.
  int threads = 0;         ///< 0 leaves the count as it is.
  SolveOptions solver{};
  InversionOptions inversion{};
  std::string checkpoint{};  ///< A file, or the folder of the species of sets.
  bool recompute = false;

  bool ip_ea = false;
  bool relaxed = false;
  bool gradient = false;
  bool frequencies = false;
  int max_steps = 100;  ///< Of an optimisation.
  std::optional<double> max_force{};
  ExcitationRequest excitations{};
  FieldRequest fields{};
  OutputFiles files{};

  Listener listener{};
  /// Lets a run, a scan, sets or frequencies spread over the ranks of an MPI launcher. Every rank
  /// must then execute it, and the first gets the result.
  bool use_mpi = false;
  /// How a front end was asked, for the record: the JSON's `options`, and the request that a
  /// QCSchema result repeats. They change nothing in the calculation.
  std::optional<std::vector<GivenOption>> given_options{};
  std::optional<AtomicInput> qcschema_request{};

  bool plain = false;  ///< Without any of the Accelerations.
  bool adiabatic_connection = false;
  std::string reference_curve{};  ///< A file, which a scan's picture shows beside its points.
  /// The recipe on whose density an assessment evaluates the others too.
  std::optional<RecipeSource> density_driven{};
  int worst = 0;  ///< So many of each set's largest errors are listed.
  bool polarizability = false;
  /// The sets whose binding energies get the correction. An empty list stands for all.
  std::optional<std::vector<std::string>> counterpoise{};
  std::string extrapolate{};  ///< A smaller basis, from which sets extrapolate their correlation.
  int quasiparticles = 0;     ///< So many ionisations, and as many affinities.
  bool populations = false;
  GasConditions gas{};  ///< For the thermochemistry of `frequencies`.
  std::optional<Solvent> solvent{};
  bool saddle = false;  ///< An optimisation looks for a transition state.
  /// An optimisation keeps these, and a scan then relaxes all else.
  std::vector<FrozenCoordinate> freeze{};
  std::string hessian{};  ///< A stored result, whose Hessian gives the vibrations of a run.
};

}  // namespace oepdh
