#include <csignal>
#include <thread>

#include "app/process.hpp"
#include "app/schema.hpp"
#include "oepdh/app/detail/arguments.hpp"
#include "oepdh/support/detail/platform/blas_library.hpp"
#include "oepdh/support/detail/platform/operating_system.hpp"

using namespace oepdh::test;

namespace {

const std::string helium = "run He --basis cc-pvdz --uncontract";
const std::string hydride = "2\nlithium hydride\nLi 0 0 0\nH 0 0 1.6\n";

/// A CSV file without quotes, by column. An empty cell is NaN.
std::map<std::string, std::vector<double>> columns_in(const std::string& csv) {
  const std::vector<std::string> lines = lines_in(csv);
  const std::vector<std::string> names = oepdh::detail::parts_of(lines.at(0), ',');
  std::map<std::string, std::vector<double>> columns;
  for (std::size_t row = 1; row < lines.size(); ++row) {
    for (std::size_t c = 0; const std::string& cell : oepdh::detail::parts_of(lines[row], ',')) {
      columns[names.at(c++)].push_back(cell.empty() ? std::nan("") : std::stod(cell));
    }
  }
  return columns;
}

}  // namespace

TEST_CASE("a run reports the same in text and JSON, and its record repeats it") {
  Terminal terminal;
  const auto outcome = terminal.run(helium + " --set lambda=0.5 --json r.json --excitations 2");
  const auto result = nlohmann::json::parse(terminal.read("r.json"));
  check_schema(result);
  const auto& energy = result["energy"];
  double parts = 0;
  for (const char* key : {"nuclear", "one_electron", "hartree"}) parts += energy[key].get<double>();
  for (const auto& term : energy["terms"]) parts += term["energy"].get<double>();
  CHECK(gap_between(energy["total"], parts) < 1e-10);
  CHECK(gap_between(result["frontier"]["ip"],
                    -result["orbital_energies"]["alpha"][0].get<double>()) < 1e-12);
  CHECK(result["excitations"]["states"].size() == 4);
  check_mentions(outcome.out, {energy["total"].dump().substr(0, 9), "OEP-1DH", "kept rank",
                               "discontinuity", "determinant", "triplet", "gga_x_b88"});
  check_mentions(outcome.err, {"iteration   1"});

  terminal.write("again.toml", result["recipe"]["toml"]);
  CHECK(gap_between(terminal.result(helium + " --recipe again.toml")["energy"]["total"],
                    energy["total"]) < 1e-10);
}

TEST_CASE("Hartree–Fock energies of the literature come out of the command") {
  Terminal terminal;
  // Szabo and Ostlund, Modern Quantum Chemistry, section 3.5.2: H2 in STO-3G at 1.4 bohr.
  terminal.input = terminal.write("h2.xyz", "H 0 0 0\nH 0 0 1.4\n");
  const auto result = terminal.result("run - --units bohr --recipe hf --basis sto-3g");
  CHECK(gap_between(result["energy"]["total"], -1.1167) < 5e-5);
  CHECK(result["frontier"]["ip"].is_null());
  // The hydrogen-like ion's exact energy is -2.
  const auto ion = terminal.result("run He --charge 1 --recipe hf");
  CHECK(ion["basis"]["name"].get<std::string>().starts_with("uncontracted"));
  CHECK(gap_between(ion["energy"]["total"], -2) < 2e-3);
  CHECK(gap_between(ion["spin_squared"], 0.75) < 1e-10);
}

TEST_CASE("a run that fails shows no energy and exits 3") {
  Terminal terminal;
  const auto outcome = terminal.run(helium + " --max-iterations 1 --json r.json --molden m", 3);
  const auto result = nlohmann::json::parse(terminal.read("r.json"));
  check_schema(result);
  CHECK(result["converged"] == false);
  CHECK(!result.contains("energy"));
  CHECK(result["errors"][0]["kind"] == "not_converged");
  CHECK(outcome.out.find("total") == std::string::npos);
  CHECK(!terminal.has("m"));
  CHECK(terminal.result("run Be --recipe oep-gl2 --basis cc-pvdz --uncontract --accuracy fast",
                        3)["errors"][0]["kind"] == "unstable");
}

TEST_CASE("flags of the calculation reach it") {
  Terminal terminal;
  terminal.write("lih.xyz", hydride);
  const std::string line = "run lih.xyz --recipe mp2 --basis 6-31g --accuracy tight";
  const auto plain = terminal.result(line + " --relaxed --ip-ea");
  check_schema(plain);
  const auto energy = [&](const std::string& flags) {
    return terminal.result(line + flags)["energy"]["total"].get<double>();
  };
  CHECK(plain["density_kind"] == "relaxed");
  CHECK(gap_between(plain["dipole"][2],
                    (energy(" --field 0,0,-1e-4") - energy(" --field 0,0,1e-4")) / 2e-4) < 1e-4);
  CHECK(gap_between(plain["dipole"][2], plain["determinant_dipole"][2]) > 1e-2);
  CHECK(gap_between(plain["frontier"]["ip"], plain["frontier"]["ip_estimate"]) < 1e-2);
  const auto two_spins = terminal.result(line + " --unrestricted");
  CHECK(two_spins["unrestricted"] == true);
  CHECK(gap_between(two_spins["energy"]["total"], plain["energy"]["total"]) < 1e-8);
  const auto fitted = terminal.result("run --density-fit lih.xyz --recipe mp2 --basis 6-31g");
  CHECK(fitted["settings"]["density_fit"]["functions"] > 11);
  CHECK(gap_between(fitted["energy"]["total"], plain["energy"]["total"]) < 1e-3);
}

TEST_CASE("fields add up, and come by spin") {
  Terminal terminal;
  terminal.run(helium +
               " --line 0,0,0.5:0,0,2:4 --fields f.csv --correlated-density --column homo,terms "
               "--cube density=d.cube --cube-spacing 1");
  CHECK(terminal.read("f.csv").starts_with("x,y,z,density,vx,vc,vxc,correlated_density,homo,"));
  check_mentions(terminal.read("d.cube"), {"determinant"});
  auto closed = columns_in(terminal.read("f.csv"));
  CHECK(closed["z"] == std::vector<double>{0.5, 1, 1.5, 2});
  CHECK(closed["density"][1] == doctest::Approx(2 * closed["homo"][1] * closed["homo"][1]));
  CHECK(closed["vx"][1] == doctest::Approx(closed["v_exchange_0"][1] + closed["v_exchange_1"][1]));
  CHECK(closed["vxc"][1] == doctest::Approx(closed["vx"][1] + closed["vc"][1]));

  terminal.write("points", "0 0 3\n");
  const auto outcome = terminal.run(
      "run Li --recipe hf --basis 6-31g --points points --fields - --column spin_density,homo");
  auto open = columns_in(outcome.out);
  CHECK(std::isnan(open["vx"].at(0)));
  check_mentions(outcome.err, {"warning"});
  CHECK(open["density_alpha"][0] > 10 * open["density_beta"][0]);
  CHECK(open["spin_density"][0] ==
        doctest::Approx(open["density_alpha"][0] - open["density_beta"][0]));
}

TEST_CASE("inverting a run's Molden file gives its level back") {
  Terminal terminal;
  const auto run = terminal.result("run He --recipe exx --molden he.molden");
  const auto inverted = terminal.result("invert he.molden --ip " + run["frontier"]["ip"].dump() +
                                        " --line 0,0,1:0,0,2:2 --fields f.csv");
  check_schema(inverted);
  CHECK(gap_between(inverted["frontier"]["homo"], run["frontier"]["homo"]) < 1e-8);
  CHECK(gap_between(inverted["frontier"]["lumo"], run["frontier"]["lumo"]) < 1e-3);
  CHECK(std::abs(columns_in(terminal.read("f.csv"))["vc"].at(0)) < 1e-3);
  check_mentions(terminal.run("invert he.molden --ip 27.211386eV").out,
                 {"-1.000000", "Density error"});
}

TEST_CASE("a QCSchema request runs, with the command line over its keywords") {
  Terminal terminal;
  const auto request = [&](const std::string& keywords) {
    terminal.write("job.json", R"({"schema_name": "qcschema_input", "schema_version": 1,
      "driver": "energy", "model": {"method": "1dh", "basis": "cc-pvdz"},
      "molecule": {"symbols": ["He"], "geometry": [0, 0, 0]}, "keywords": )" +
                                   keywords + "}");
  };
  request(R"({"lambda": 0.3, "uncontract": true, "max_iterations": 1})");
  CHECK(terminal.run("run job.json --qcschema -", 3).json()["success"] == false);
  CHECK(gap_between(
            terminal.run("run job.json --max-iterations 50 --qcschema -").json()["return_result"],
            terminal.result(helium + " --recipe 1dh --set lambda=0.3")["energy"]["total"]) < 1e-10);
  terminal.refuses("scan job.json", {"'run'"});
  request(R"({"molden": "file"})");
  CHECK(terminal.run("run job.json --qcschema -", 2).json()["error"]["error_type"] ==
        "input_error");
}

TEST_CASE("a QCSchema result names what ran, and repeats it") {
  Terminal terminal;
  terminal.write("job.json", R"({"driver": "energy", "model": {"method": "hf", "basis": "sto-3g"},
      "molecule": {"symbols": ["H", "H"], "geometry": [0, 0, 0, 0, 0, 1.4]}})");
  terminal.run(
      "run job.json --recipe 1dh --basis cc-pvdz --set lambda=0.3 --field 0,0,0.01 --density-fit "
      "--qcschema r.json");
  const auto first = nlohmann::json::parse(terminal.read("r.json"));
  CHECK(first["model"] == nlohmann::json{{"method", "1dh"}, {"basis", "cc-pvdz"}});
  const auto second = terminal.run("run r.json --qcschema -").json();
  CHECK(second["keywords"] == first["keywords"]);
  CHECK(gap_between(second["return_result"], first["return_result"]) < 1e-10);

  const auto by_default = terminal.run("run He --plain --qcschema -").json();
  terminal.write("he.json", by_default.dump());
  const auto repeated = terminal.result("run he.json");
  CHECK(gap_between(repeated["energy"]["total"], by_default["return_result"]) < 1e-10);
  CHECK(repeated["accelerations"].empty());
}

TEST_CASE("a density with an ECP is inverted with that ECP, and not without") {
  Terminal terminal;
  terminal.run("run Sr --recipe blyp --basis def2-svp --molden sr.molden --checkpoint sr.h5");
  std::string text = terminal.read("sr.molden");
  text.erase(text.find("[Pseudo]"), text.find("[GTO]") - text.find("[Pseudo]"));
  terminal.write("unmarked.molden", text);
  for (const std::string file : {"sr.molden", "unmarked.molden"})
    terminal.refuses("invert " + file, {"core", "--ecp"});
  for (const std::string source : {"unmarked.molden --ecp def2-svp", "sr.h5"}) {
    const auto inverted = terminal.result("invert " + source);
    CHECK(inverted["molecule"]["charge"] == 0);
    CHECK(inverted["inversion"]["density_error"] < 0.02);
  }
}

#ifndef __SANITIZE_ADDRESS__
TEST_CASE("a small address space is refused, not waited for") {
  if (oepdh::detail::blas_buffer_bytes() == 0) return;  // Only OpenBLAS would wait.
  for (const std::size_t spare : {50000, 150000}) {
    const std::string kilobytes = std::to_string(oepdh::detail::mapped_code_bytes() / 1024 + spare);
    Terminal terminal;
    terminal.prefix.insert(
        terminal.prefix.end(),
        {"bash", "-c", "ulimit -v " + kilobytes + R"(; exec timeout 20 "$0" "$@")"});
    terminal.refuses("run He", {"ulimit"});
  }
}
#endif

TEST_CASE("logic and typographic signs in a weight mean what they say") {
  Terminal terminal;
  check_mentions(terminal.run("check 1dh --set lambda=(0.5&&0.5)−0.25*(0.1||0)").out,
                 {"lambda = 0.75"});
}

TEST_CASE("a terminated run resumes from its checkpoint") {
  Terminal terminal;
  const std::string line = "run h2o --basis cc-pvdz --uncontract --accuracy fast";
  const auto whole = terminal.result(line);
  const pid_t child = terminal.start(line + " --checkpoint c.h5");
  for (int wait = 0; wait < 60'000 && !terminal.has("c.h5"); ++wait) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  kill(child, SIGTERM);
  const auto stopped = terminal.finish(child);
  if (stopped.status == -SIGTERM) check_mentions(stopped.err, {"resumes from 'c.h5'"});
  CHECK(gap_between(terminal.result(line + " --checkpoint c.h5")["energy"]["total"],
                    whole["energy"]["total"]) < 1e-6);
  CHECK(terminal.result(line + " --checkpoint c.h5")["iterations"] <= 2);
  terminal.refuses(helium + " --checkpoint c.h5", {"c.h5"});
}

TEST_CASE("an output that fails costs no other, and is no success") {
  Terminal terminal;
  terminal.run(helium + " --molden /dev/full --json r.json", 1);
  CHECK(nlohmann::json::parse(terminal.read("r.json"))["converged"] == true);
  terminal.output = "/dev/full";
  check_mentions(terminal.run(helium, 1).err, {"standard output"});
}

TEST_CASE("the plot tool gets its arguments as they are, and its failure loses no data") {
  Terminal terminal;
  std::filesystem::create_directory(terminal.path("data"));
  for (const char* folder : {"recipes", "basis"}) {
    std::filesystem::create_symlink(std::filesystem::absolute("configs") / folder,
                                    terminal.path("data/") + folder);
  }
  terminal.prefix.push_back("OEPDH_DATA_DIR=" + terminal.path("data"));
  const std::string line = helium + " --line 0,0,1:0,0,2:2 --plot";
  const std::string message = terminal.run(line, 1, {"p.png"}).err;
  CHECK(terminal.has(message.substr(message.find("p.png.data-"), 17) + "/fields.csv"));

  std::filesystem::permissions(
      terminal.write("data/plot/oepdh-plot", "#!/bin/sh\ncp \"$5\" \"$3\"\n"),
      std::filesystem::perms::owner_all);
  terminal.run(line, 0, {"a $b;c.png"});
  CHECK(terminal.read("a $b;c.png").starts_with("x,y,z,density"));
}
