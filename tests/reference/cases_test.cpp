#include <doctest/doctest.h>

#include <cmath>
#include <fstream>
#include <memory>
#include <sstream>

#include "oepdh/io/basis_library.hpp"
#include "oepdh/io/geometry.hpp"
#include "oepdh/solver/solve.hpp"
#include "recipe_model.hpp"

namespace oepdh {
namespace {

std::vector<std::string> cells_of(const std::string& line, char separator) {
  std::istringstream stream(line);
  std::vector<std::string> cells;
  for (std::string cell; std::getline(stream, cell, separator);) cells.push_back(cell);
  return cells;
}

/// Runs the cases of cases.csv whose line holds `part`, and counts them.
int check_cases(const std::string& part, Accuracy accuracy, double energy_tolerance) {
  std::ifstream file("tests/reference/cases.csv");
  std::unique_ptr<System> system;
  std::string line;
  std::string system_name;
  std::getline(file, line);
  int count = 0;
  while (std::getline(file, line)) {
    if (line.find(part) == std::string::npos) continue;
    INFO(line);
    const std::vector<std::string> cells = cells_of(line + ",", ',');
    if (system_name != cells[0] + cells[2]) {
      system_name = cells[0] + cells[2];
      Molecule molecule = load_molecule(cells[0]);
      molecule.multiplicity = std::stoi(cells[1]);
      system =
          std::make_unique<System>(molecule, load_basis(cells[2], molecule), Settings{accuracy});
    }
    const Solution solution = solve(test::recipe_model(cells[3], cells_of(cells[4], ' ')), *system);
    CHECK(std::abs(solution.energy.total - std::stod(cells[5])) <= energy_tolerance);
    std::size_t column = 6;
    for (const auto& level :
         {solution.frontier.homo, solution.frontier.lumo, solution.frontier.ea}) {
      const std::string& expected = cells[column++];
      if (expected.empty()) continue;
      CHECK(std::abs(level.value_or(HUGE_VAL) - std::stod(expected)) <= 20 * energy_tolerance);
    }
    CHECK(solution.warnings.size() == (solution.stability.spin_unstable ? 1 : 0));
    // Of these, only Be has a lower unrestricted Hartree–Fock state.
    CHECK((!solution.stability.spin_unstable || cells[0] == "be"));
    if (cells[3] == "oep-1dh") CHECK(solution.iterations <= 15);
    ++count;
  }
  return count;
}

}  // namespace

TEST_CASE("energies and levels agree with another program") {
  CHECK(check_cases("", Accuracy::standard, 1e-5) > 60);
}

TEST_CASE("at tight accuracy they agree to a microhartree") {
  CHECK(check_cases("cc-pvdz", Accuracy::tight, 1e-6) == 5);
}

}  // namespace oepdh
