#include "app/process.hpp"

namespace oepdh::test {

TEST_CASE("a result is reproduced without its input files") {
  Terminal terminal;
  for (const std::string job :
       {"run lih.xyz --gradient --field 0,0,0.001 --density-fit", "run lih.xyz --electrons 1.5,2",
        "optimize lih.xyz --accuracy fast", "scan lih.xyz --vary a_c=0.1,0.3"}) {
    INFO(job);
    terminal.write("lih.xyz", "Li 0 0 0\nH 0.5 0.9 1.2\n");
    terminal.write("mine.toml", "extends = \"b2plyp\"\nparameters.a_x = 0.6\n");
    terminal.run(job + " --recipe mine.toml --basis 6-31g --json r.json");
    std::filesystem::remove(terminal.path("lih.xyz"));
    std::filesystem::remove(terminal.path("mine.toml"));
    check_mentions(terminal.run("reproduce r.json").out, {"energy.total", "Reproduced."});
  }
}

TEST_CASE("a result of the first release is reproduced") {
  Terminal terminal;
  const std::string sample = std::filesystem::absolute("tests/app/samples/result-1.json");
  check_mentions(terminal.run("reproduce", 0, {sample}).out, {"energy.total", "Reproduced."});
}

TEST_CASE("a changed number is found, and a result writes no file") {
  Terminal terminal;
  auto result = terminal.result("run He --recipe pbe --basis 6-31g");
  result["energy"]["total"] = result["energy"]["total"].get<double>() + 1e-5;
  result["resolved_options"]["molden"] = "written.molden";
  terminal.write("r.json", result.dump());
  check_mentions(terminal.run("reproduce r.json", 1).out, {"NOT REPRODUCED", "/energy/total"});
  CHECK(!terminal.has("written.molden"));
  terminal.write("other.json", "[1]");
  terminal.refuses("reproduce other.json", {"no result of oepdh"});
}

}  // namespace oepdh::test
