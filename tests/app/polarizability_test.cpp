#include <fmt/format.h>

#include "app/process.hpp"
#include "app/schema.hpp"

namespace oepdh::test {

TEST_CASE("the hydrogen atom's polarizability is 9/2") {
  Terminal terminal;
  const auto result = terminal.result("run H --recipe hf --basis aug-cc-pvqz --polarizability");
  check_schema(result);
  CHECK(gap_between(result["polarizability"][2][2], 4.5) < 0.05);
  CHECK(gap_between(result["polarizability"][0][1], 0) < 1e-4);
}

TEST_CASE("a polarizability is the curvature of the energy along any field") {
  Terminal terminal;
  terminal.write("closed.xyz", "H 0 0 0\nH 0.3 0.5 0.5\n");
  terminal.write("open.xyz", "Be 0 0 0\nH 0.9 -0.4 0.9\n");
  // The last has no relaxed density.
  for (const std::string job : {"open.xyz --recipe b2plyp", "closed.xyz --recipe oep-1dh-sc",
                                "open.xyz --recipe oo-mp2", "closed.xyz --recipe oep-r2scan"}) {
    INFO(job);
    const std::string line = "run " + job + " --basis 6-31g --accuracy tight";
    const auto result = terminal.result(line + " --polarizability");
    const Eigen::Vector3d direction(0.48, -0.6, 0.64);
    double expected = 0;
    for (int k = 0; k < 9; ++k)
      expected += direction[k / 3] * result["polarizability"][k / 3][k % 3].get<double>() *
                  direction[k % 3];
    constexpr double step = 1e-3;
    double curvature = 2 * result["energy"]["total"].get<double>();
    for (const double size : {step, -step}) {
      const Eigen::Vector3d field = size * direction;
      curvature -= terminal
                       .result(fmt::format("{} --field={},{},{}", line, field[0], field[1],
                                           field[2]))["energy"]["total"]
                       .get<double>();
    }
    CHECK(std::abs(curvature / (step * step) / expected - 1) < 1e-3);
  }
}

}  // namespace oepdh::test
