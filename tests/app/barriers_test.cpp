#include <Eigen/Geometry>
#include <numbers>

#include "app/process.hpp"
#include "app/schema.hpp"

namespace oepdh::test {
namespace {

const std::string smallest_hf = " --recipe hf --basis sto-3g --accuracy tight";
constexpr const char* peroxide = "O 0 0.73 0\nO 0 -0.73 0\nH 0.8 0.9 0.5\nH -0.8 -0.9 0.5\n";

/// From atom `a` to `b`, counted from 1, in ångström.
Eigen::Vector3d arrow(const nlohmann::json& result, int a, int b) {
  const auto at = [&](int k) {
    const std::array<double, 3> position = result["molecule"]["atoms"][k - 1]["position"];
    return Eigen::Vector3d(position.data());
  };
  return 0.529177210903 * (at(b) - at(a));
}

double degrees_between(const Eigen::Vector3d& a, const Eigen::Vector3d& b) {
  return std::atan2(a.cross(b).norm(), a.dot(b)) * 180 / std::numbers::pi;
}

}  // namespace

// The energies in this file are those of geomeTRIC on PySCF.
TEST_CASE("a rough guess leads to the transition state, with or without a break") {
  Terminal terminal;
  terminal.write("guess.xyz", "C 0 0 0\nN 0 0 1.15\nH 1.2 0 0.1\n");
  const std::string line = "optimize guess.xyz --saddle --output o.xyz" + smallest_hf;
  const auto whole = terminal.result(line + " --frequencies");
  check_schema(whole);
  CHECK(gap_between(whole["energy"]["total"], -91.5648510) < 1e-6);
  CHECK(whole["vibrations"]["imaginary"] == 1);
  CHECK(whole["warnings"].empty());

  terminal.result(line + " --max-steps 2", 3);
  terminal.refuses("optimize guess.xyz --output o.xyz" + smallest_hf, {"o.xyz.state"});
  CHECK(terminal.result(line)["optimization"]["steps"] == whole["optimization"]["steps"]);
}

TEST_CASE("a search leaves a symmetric saddle point of second order, and refuses a minimum") {
  Terminal terminal;
  terminal.write(
      "flat.xyz",
      "N 0 0 0\nN 0 0 1.4\nH 0.87 0 -0.5\nH -0.87 0 -0.5\nH 0.87 0 1.9\nH -0.87 0 1.9\n");
  const auto found = terminal.result(
      "optimize flat.xyz --saddle --frequencies --recipe hf --basis sto-3g --accuracy fast");
  CHECK(found["vibrations"]["imaginary"] == 1);

  terminal.run("optimize h2o --output minimum.xyz" + smallest_hf);
  check_mentions(terminal.run("optimize minimum.xyz --saddle" + smallest_hf, 3).err,
                 {"no negative curvature"});
}

TEST_CASE("a relaxed scan has the minima of its dihedrals, and resumes") {
  Terminal terminal;
  terminal.write("h2o2.xyz", peroxide);
  const std::string line =
      "scan h2o2.xyz --checkpoint points" + smallest_hf + " --freeze 3,1,2,4=0:";
  terminal.run(line + "60:60");
  const Outcome resumed = terminal.run(line + "180:60 --output all.xyz --json scan.json");
  check_mentions(resumed.err, {"resumed: 2 of 4"});
  const auto result = nlohmann::json::parse(terminal.read("scan.json"));
  check_schema(result);
  const auto again = terminal.result("scan all.xyz" + smallest_hf);
  for (int k = 0; const double known : {-148.7504318, -148.7600510, -148.7649873, -148.7648830}) {
    CHECK(gap_between(result["points"][k]["energy"]["total"], known) < 1e-6);
    CHECK(gap_between(again["points"][k++]["energy"]["total"], known) < 1e-6);
  }
  terminal.run("reproduce scan.json");
}

TEST_CASE("a relaxed scan does not keep a symmetry that leads to a saddle point") {
  Terminal terminal;
  terminal.write("line.xyz", "H 0 0 -1.07\nC 0 0 0\nN 0 0 1.16\n");
  terminal.write("bent.xyz", "H 0.8 0 -0.6\nC 0 0 0\nN 0 0 1.16\n");
  const auto scan = terminal.result("scan line.xyz --freeze 1,3=2.2,1.9" + smallest_hf);
  CHECK(gap_between(scan["points"][1]["energy"]["total"],
                    terminal.result("optimize bent.xyz --freeze 1,3=1.9" +
                                    smallest_hf)["energy"]["total"]) < 1e-7);
}

TEST_CASE("a relaxed scan's heights are within each functional") {
  const Outcome scan = Terminal().run(
      "scan h2o --recipe 1dh --basis sto-3g --accuracy fast --freeze 1,2=1,1.1 --vary "
      "lambda=0.3,0.7");
  CHECK(std::ranges::count_if(lines_in(scan.out), [](const std::string& line) {
          return line.find(" 0.00 ") != line.npos;
        }) == 2);
}

TEST_CASE("frozen coordinates keep or take their values") {
  Terminal terminal;
  terminal.write("h2o2.xyz", peroxide);
  const auto result = terminal.result(
      "optimize h2o2.xyz --freeze 1,2 --freeze 3,1,2=115 --freeze 3,1,2,4=-70 --frequencies" +
      smallest_hf);
  check_schema(result);
  const Eigen::Vector3d axis = arrow(result, 1, 2);
  CHECK(std::abs(axis.norm() - 1.46) < 1e-7);
  CHECK(std::abs(degrees_between(arrow(result, 1, 3), axis) - 115) < 1e-5);
  const Eigen::Vector3d near = axis.cross(arrow(result, 1, 3));
  const Eigen::Vector3d far = axis.cross(arrow(result, 2, 4));
  CHECK(std::abs(degrees_between(near, far) - 70) < 1e-5);
  CHECK(near.cross(far).dot(axis) < 0);  // Anticlockwise, seen along the axis.
  check_mentions(result["warnings"].dump(), {"no stationary point"});
}

TEST_CASE("an angle can be frozen straight, and bent from there") {
  Terminal terminal;
  terminal.write("line.xyz", "O 0 0 0\nH 0 0 1\nH 0 0 -1\n");
  const auto straight = terminal.result("optimize h2o --freeze 2,1,3=180" + smallest_hf);
  CHECK(gap_between(straight["energy"]["total"],
                    terminal.result("optimize line.xyz" + smallest_hf)["energy"]["total"]) < 1e-6);
  const auto bent = terminal.result("optimize line.xyz --freeze 2,1,3=100.03" + smallest_hf);
  CHECK(gap_between(bent["energy"]["total"],
                    terminal.result("optimize h2o" + smallest_hf)["energy"]["total"]) < 1e-6);
}

TEST_CASE("faulty frozen coordinates are refused") {
  Terminal terminal;
  terminal.write("hcch.xyz", "C 0 0 0\nC 0 0 1.2\nH 0 0 -1\nH 0 0 2.2\n");
  const std::string line = "optimize hcch.xyz" + smallest_hf + " --freeze ";
  terminal.refuses(line + "0,1", {"counted from 1"});
  terminal.refuses(line + "1,5", {"1 to 4"});
  terminal.refuses(line + "1,1", {"once"});
  terminal.refuses(line + "1,2=-1", {"above 0"});
  terminal.refuses(line + "3,1,2=200", {"at most 180"});
  terminal.refuses(line + "1,2 --freeze 2,1=1.3", {"twice"});
  terminal.refuses(line + "3,1,2,4", {"straight"});
  terminal.refuses(line + "1,2=1:2:0.5", {"use 'scan'"});
  terminal.refuses(line + "1,2=1 --freeze 1,3=1 --freeze 2,3=3", {"fit together"});
  terminal.refuses("scan hcch.xyz --output o.xyz", {"--freeze"});
}

TEST_CASE("a stored Hessian gives the vibrations of other masses and temperatures") {
  Terminal terminal;
  terminal.run("optimize h2o --frequencies --output w.xyz --json w.json" + smallest_hf);
  std::string heavy = terminal.read("w.xyz");
  heavy[heavy.rfind("\nH") + 1] = 'D';
  terminal.write("hdo.xyz", heavy);
  const std::string line = "run hdo.xyz --temperature 500" + smallest_hf;
  const auto stored = terminal.result(line + " --hessian w.json");
  const auto fresh = terminal.result(line + " --frequencies");
  // Other masses take other displacements, whose differences are good to 1e-4 of a frequency.
  for (int k = 0; k < 3; ++k)
    CHECK(gap_between(stored["vibrations"]["frequencies"][k],
                      fresh["vibrations"]["frequencies"][k]) < 0.4);
  CHECK(gap_between(stored["thermochemistry"]["gibbs"], fresh["thermochemistry"]["gibbs"]) < 1e-6);
  CHECK((stored["warnings"].empty() && !stored["vibrations"].contains("intensities")));

  const auto other = terminal.result("run w.xyz --hessian w.json --recipe mp2 --basis sto-3g");
  check_mentions(other["warnings"].dump(), {"those of HF"});
  CHECK(other["vibrations"].contains("intensities"));
  check_mentions(
      terminal.run("run w.xyz --hessian w.json --set exchange.exact.weight=0.9" + smallest_hf).err,
      {"those of HF"});
  terminal.write("request.json", R"({"driver": "hessian", "model": {"method": "hf"},
                 "molecule": {"symbols": ["He"], "geometry": [0, 0, 0]}})");
  terminal.refuses("run request.json --hessian w.json", {"driver", "--hessian"});
  terminal.refuses("run h2o --hessian w.json" + smallest_hf, {"another geometry"});
  terminal.refuses("run w.xyz --charge 1 --hessian w.json" + smallest_hf, {"another charge"});
  terminal.refuses("run w.xyz --hessian w.json --json w.json" + smallest_hf, {"w.json"});
}

}  // namespace oepdh::test
