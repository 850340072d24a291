#include "app/process.hpp"

namespace oepdh::test {

TEST_CASE("every failure answers --qcschema with a FailedOperation") {
  Terminal terminal;
  const auto request = [&](const std::string& driver, const std::string& basis) {
    terminal.write("job.json",
                   R"({"driver": ")" + driver + R"(", "model": {"method": "hf", "basis": ")" +
                       basis + R"("}, "molecule": {"symbols": ["He"], "geometry": [0, 0, 0]}})");
  };
  const auto error_type = [&](const std::string& line, int status) {
    const auto printed = terminal.run(line + " --qcschema -", status).json();
    terminal.run("run He --recipe hf --basis sto-3g --qcschema answer.json");
    terminal.run(line + " --qcschema answer.json", status);
    const auto written = nlohmann::json::parse(terminal.read("answer.json"));
    CHECK(written["success"] == false);
    CHECK(written["error"] == printed["error"]);
    return printed["error"]["error_type"];
  };
  request("spectrum", "sto-3g");
  CHECK(error_type("run job.json", 2) == "input_error");
  request("energy", "absent");
  CHECK(error_type("run job.json", 2) == "input_error");
  CHECK(error_type("run absent.xyz", 2) == "input_error");
  CHECK(error_type("run He --no-such-flag", 2) == "input_error");
  CHECK(error_type("run Ne --max-iterations 1", 3) == "convergence_error");
  CHECK(error_type("run He --recipe hf --molden /dev/full", 1) == "unknown_error");

  // Neither an input nor any other file of the user's gives way to it.
  terminal.run("run He --recipe hf --qcschema answer.json");
  terminal.write("notes.txt", "mine");
  const std::string answer = terminal.read("answer.json");
  terminal.run("run answer.json --qcschema answer.json", 2);
  terminal.run("run absent.xyz --qcschema notes.txt", 2);
  CHECK(terminal.read("answer.json") == answer);
  CHECK(terminal.read("notes.txt") == "mine");
}

TEST_CASE("a scan's warning names its points") {
  Terminal terminal;
  const auto warnings =
      terminal.result("scan He C --recipe 1dh --basis sto-3g --vary lambda=0.5,0.6")["warnings"];
  check_mentions(warnings.at(0),
                 {"C, 1dh, lambda = 0.5; C, 1dh, lambda = 0.6: ", "multiplicity 3"});
  CHECK(warnings.dump().find("He, ") == std::string::npos);
}

TEST_CASE("what is an artefact of the method is called one") {
  Terminal terminal;
  terminal.write("h2.xyz", "H 0 0 0\nH 0 0 0.74\n");
  const std::string line = "optimize h2.xyz --basis 6-31g";
  const Outcome plain = terminal.run(line);
  check_mentions(plain.err, {"frequencies too low", "--recipe oep-1dh-sc"});
  check_mentions(plain.out, {"not energy", "--charge"});
  CHECK(terminal.run(line + " --recipe oep-1dh-sc").err.find("too low") == std::string::npos);

  terminal.write("apart.xyz", R"(6
ammonia and fluorine, 6 A apart
N 0 0 0
H 0 0.939 -0.387
H 0.8132 -0.4695 -0.387
H -0.8132 -0.4695 -0.387
F 0 0 6
F 0 0 7.412
)");
  check_mentions(terminal
                     .run("run apart.xyz --recipe oep-1dh-sc --basis 6-31g --uncontract --accuracy "
                          "fast --excitations 1 --excited-spin singlet")
                     .err,
                 {"singlet", "step"});
}

TEST_CASE("a result has the masses that its frequencies are for") {
  Terminal terminal;
  terminal.write("hd.xyz", "H 0 0 0\nD 0 0 0.71\n");
  const std::string method = " --recipe hf --basis sto-3g --frequencies";
  const auto result = terminal.result("run hd.xyz --qcschema answer.json" + method);
  CHECK(gap_between(result["vibrations"]["masses"][1], 2.014102) < 1e-6);
  CHECK(gap_between(terminal.result("run answer.json")["vibrations"]["frequencies"][0],
                    result["vibrations"]["frequencies"][0]) < 1e-3);
}

}  // namespace oepdh::test
