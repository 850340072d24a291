#pragma once

#include <memory>
#include <string>
#include <vector>

#include "oepdh/app/detail/application.hpp"
#include "oepdh/app/detail/arguments.hpp"
#include "oepdh/io/geometry.hpp"
#include "oepdh/solver/solve.hpp"

// From the flags that the commands share to the library's inputs.
namespace oepdh::detail {

/// With --set applied. An empty name stands for the application's default.
Recipe chosen_recipe(const Application& application, const Arguments& arguments,
                     const std::string& name);

/// Warns of a parameter or an OEP override that changes nothing.
void warn_of_idle_settings(const Assembly& assembly, bool uses_oep);

/// The recipe's own files, and the basis files that it names. Throws InputError for an unknown set.
std::vector<std::string> recipe_inputs(const Recipe& recipe);

/// What the command line says of systems. It is checked once and applied to each molecule.
class SystemRequest {
 public:
  explicit SystemRequest(const Arguments& arguments);

  [[nodiscard]] LengthUnit unit() const { return unit_; }
  [[nodiscard]] std::vector<std::string> inputs() const;
  /// Without --memory, leaves this process its share of a machine.
  void share_memory(int processes);

  [[nodiscard]] std::unique_ptr<System> make(Molecule molecule) const;
  /// In a basis that comes with the molecule.
  [[nodiscard]] std::unique_ptr<System> make(Molecule molecule, BasisSet basis) const;

 private:
  [[nodiscard]] std::unique_ptr<System> finish(Molecule molecule, BasisSet basis,
                                               bool has_published_fit) const;

  std::string basis_;
  bool uncontract_;
  std::optional<std::string> fitting_;
  std::optional<int> charge_;
  std::optional<int> multiplicity_;
  LengthUnit unit_;
  Settings settings_;
};

/// Without listeners.
SolveOptions solve_options(const Arguments& arguments);

/// One line on what is about to be solved.
std::string announce(const std::string& recipe, const System& system);

}  // namespace oepdh::detail
