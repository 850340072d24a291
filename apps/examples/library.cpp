#include <fmt/format.h>

#include "oepdh/oepdh.hpp"

int main() {
  try {
    const oepdh::Result result = oepdh::execute(
        {.molecules = {"h2o"}, .recipes = {"oep-1dh-sc"}, .basis = "cc-pvdz", .uncontract = true});
    for (const std::string& warning : result.warnings()) fmt::print(stderr, "{}\n", warning);
    fmt::print("energy {:.10f}\n", result.energy());
    fmt::print("IP {:.6f}\n", result.solution().frontier.ip.value());
    fmt::print("v_xc {:.6f}\n", result.field("vxc", oepdh::Points{{0, 0, 2}})[0]);
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
  }
}
