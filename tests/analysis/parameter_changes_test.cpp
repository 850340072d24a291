#include "oepdh/analysis/parameter_changes.hpp"

#include <fmt/format.h>

#include "analysis/runs.hpp"

namespace oepdh::test {

TEST_CASE("the energy's slope by a parameter is that of solved energies") {
  struct Case {
    const char* recipe;
    const char* key;
    double value;
    double tolerance;  ///< An OEP is not quite stationary.
  };
  const System system = runs::in_uncontracted(runs::amidogen(), "sto-3g");
  for (const Case& one : {Case{"b2plyp", "a_x", 0.53, 2e-5}, Case{"b2plyp", "a_c", 0.27, 2e-5},
                          Case{"oep-1dh-sc", "lambda", 0.65, 1e-3}}) {
    INFO(one.recipe, " ", one.key);
    const auto moved = [&](double step) {
      return recipe_model(one.recipe, {fmt::format("{}={}", one.key, one.value + step)});
    };
    const double step = 0.01;
    const std::vector neighbours{moved(step), moved(-step)};
    const std::vector<double> changes =
        energy_changes(moved(0), system, solve(moved(0), system), neighbours).value();
    const double solved =
        solve(neighbours[0], system).energy.total - solve(neighbours[1], system).energy.total;
    CHECK(std::abs(changes[0] - changes[1] - solved) < 2 * step * one.tolerance);
  }
}

}  // namespace oepdh::test
