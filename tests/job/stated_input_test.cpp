#include "app/process.hpp"

// What a file states reaches the result, or is named.
namespace oepdh::test {
namespace {

const std::string minimal_hf = " --recipe hf --basis sto-3g";

}  // namespace

TEST_CASE("heavy water has its own frequencies, also from its optimised geometry") {
  Terminal terminal;
  terminal.write("d2o.xyz", "3\n\nO 0 0 0.1173\nD 0 0.7572 -0.4692\nD 0 -0.7572 -0.4692\n");
  for (const char* line : {"optimize d2o.xyz --output found.xyz", "run found.xyz"}) {
    const auto found = terminal.result(line + minimal_hf + " --frequencies").at("vibrations");
    // PySCF's.
    for (int mode = 0; const double wanted : {1585, 2991, 3211})
      CHECK(gap_between(found.at("frequencies").at(mode++), wanted) < 2);
  }
}

TEST_CASE("a constant bars an optimisation, and no run") {
  Terminal terminal;
  terminal.write(
      "w.gjf", "# hf\n\nt\n\n0 1\nO\nH 1 r\nH 1 r 2 a\nVariables:\nr=0.96\nConstants:\na=120.0\n");
  terminal.refuses("optimize w.gjf" + minimal_hf, {"w.gjf, line 12", "'a'", "--freeze"});
  CHECK(terminal.result("run w.gjf" + minimal_hf).at("converged") == true);
}

TEST_CASE("Psi4's later variable and Turbomole's shells reach the energy") {
  Terminal terminal;
  const auto energy = [&](const std::string& text) {
    terminal.write("input", text);
    return terminal.result("run input" + minimal_hf).at("energy").at("total").get<double>();
  };
  // PySCF's. Its triplet has a lower solution without the molecule's symmetry.
  CHECK(std::abs(energy("molecule h2 {\nH\nH 1 R\nR = 0.5\n}\nh2.R = 0.741\n") + 1.116706) < 1e-6);
  const double triplet = energy(
      "$coord\n0 0 0 o\n0 0 2.28 o\n$uhf\n$alpha shells\na 1-9 (1)\n$beta shells\na 1-7 "
      "(1)\n$end\n");
  CHECK(triplet < -147.633898);
  CHECK(triplet > -147.64);
}

TEST_CASE("a set's molecules bring a run's warnings, also when they are stored") {
  Terminal terminal;
  terminal.write(
      "s/molecules.xyz",
      "1\nname=n\nN 0 0 0\n1\nname=quartet multiplicity=4\nN 0 0 0\n1\nname=he\nHe 0 0 0\n"
      "1\nname=ion cation\nHe 0 0 0\n1\nname=excited triplet\nHe 0 0 0\n"
      "1\nname=idle\nO 0 0 0\n");
  terminal.write("s/reactions.csv",
                 "name,reference,stoichiometry,sigma\na,55,-1 quartet 1 n,1\nb,567,-1 he 1 ion,2\n"
                 "c,457,-1 he 1 excited,3\n");
  const std::string fit = "fit s --recipe mp2 --basis 6-31g --free correlation.mp2.weight";
  for (const std::string& line : {"assess s" + minimal_hf, "assess s" + minimal_hf, fit}) {
    INFO(line);
    const std::string warnings =
        terminal.finish(terminal.start(line + " --json -")).json().at("warnings").dump();
    check_mentions(warnings, {"n of s: the ground state of N has multiplicity 4", "'sigma'",
                              "ion of s: s/molecules.xyz, line 11: the comment's 'cation'",
                              "excited of s: s/molecules.xyz, line 14: the comment's 'triplet'"});
    for (const char* absent : {"quartet of", "idle", "he of", "--charge"})
      CHECK_MESSAGE(warnings.find(absent) == std::string::npos, warnings);
  }
}

}  // namespace oepdh::test
