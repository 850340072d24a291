#include <fmt/format.h>

#include <csignal>
#include <random>
#include <thread>

#include "app/process.hpp"
#include "app/schema.hpp"

namespace oepdh::test {
namespace {

const std::string quick = " --basis 6-31g --uncontract --accuracy fast";

void write_light_set(Terminal& terminal, const std::string& folder) {
  terminal.write(folder + "/molecules.xyz",
                 "1\nname=h\nH 0 0 0\n2\nname=h2\nH 0 0 0\nH 0 0 0.74\n1\nname=he\nHe 0 0 0\n"
                 "1\nname=he+ charge=1\nHe 0 0 0\n1\nname=li\nLi 0 0 0\n"
                 "1\nname=li+ charge=1\nLi 0 0 0\n2\nname=lih\nLi 0 0 0\nH 0 0 1.6\n");
  terminal.write(folder + "/reactions.csv",
                 "name,reference,stoichiometry\n=h2,109.5,-1 h2 2 h\n1e3,567,-1 he 1 he+\n"
                 "li,124.3,-1 li 1 li+\nlih,58,-1 lih 1 li 1 h\n");
}

/// Replaces the references by what a recipe gives.
void adopt_values(Terminal& terminal, const std::string& folder, const std::string& recipe) {
  const auto made = terminal.result("assess " + folder + " --recipe " + recipe + quick);
  const std::vector<std::string> rows = lines_in(terminal.read(folder + "/reactions.csv"));
  std::string text = rows[0] + '\n';
  for (std::size_t k = 1; k < rows.size(); ++k) {
    text += fmt::format("r{},{}{}\n", k, made["reactions"][k - 1]["value"].get<double>(),
                        rows[k].substr(rows[k].rfind(',')));
  }
  terminal.write(folder + "/reactions.csv", text);
}

}  // namespace

TEST_CASE("an assessment is made of single runs, and is kept") {
  Terminal terminal;
  write_light_set(terminal, "light");
  const std::string line = "assess light --recipe hf b2plyp --csv r.csv --threads 2" + quick;
  const auto result = terminal.result(line);
  check_schema(result);
  const auto energy = [&](const std::string& species) {
    return terminal.result("run " + species + " --recipe b2plyp" + quick)["energy"]["total"]
        .get<double>();
  };
  CHECK(gap_between(result["reactions"][5]["value"],
                    627.5094740631 * (energy("Li --charge 1") - energy("Li"))) < 1e-5);
  double sum = 0;
  for (const auto& row : result["reactions"])
    sum += row["recipe"] == "hf" ? gap_between(row["value"], row["reference"]) : 0;
  CHECK(gap_between(result["statistics"][0]["mae"], sum / 4) < 1e-10);
  CHECK(result["reactions"][2]["name"] == "1e3");
  CHECK(terminal.read("r.csv").find(",=h2") == std::string::npos);

  const Outcome again = terminal.run(line + " --json -");
  check_mentions(again.err, {"reused: 14 of 14"});
  CHECK(again.json()["reactions"] == result["reactions"]);
  for (const char* change : {" --accuracy default", " --basis sto-3g", " --set a_c=0.3"}) {
    CHECK(terminal.run("assess light --recipe b2plyp" + quick + change).err.find("reused") ==
          std::string::npos);
  }
}

TEST_CASE("recipes are compared on the reactions that all of them solve") {
  Terminal terminal;
  terminal.write("s/molecules.xyz",
                 "1\nname=be\nBe 0 0 0\n1\nname=be+ charge=1\nBe 0 0 0\n"
                 "1\nname=he\nHe 0 0 0\n1\nname=he+ charge=1\nHe 0 0 0\n");
  terminal.write(
      "s/reactions.csv",
      "name,reference,stoichiometry,old\nbe,215,-1 be 1 be+,0\nhe,567,-1 he 1 he+,569\n");
  const Outcome outcome = terminal.run(
      "assess s --recipe hf oep-gl2 --basis cc-pvdz --uncontract --accuracy fast --json -", 3);
  check_mentions(outcome.err, {"be, oep-gl2: instability", "the 1 of 2 reactions"});
  const auto result = outcome.json();
  check_schema(result);
  CHECK(result["reactions"][1]["value"].is_null());
  CHECK(result["statistics"][0]["count"] == 1);
  CHECK(result["statistics"][0]["own"]["count"] == 2);
  CHECK(result["statistics"][1]["failed"] == 1);
  CHECK(result["published"][0]["mae"] == 2);
}

TEST_CASE("a set's dipole is the relaxed one, in debye") {
  Terminal terminal;
  terminal.write("d/molecules.xyz", "2\nname=lih\nLi 0 0 0\nH 0 0 1.6\n");
  terminal.write("d/dipoles.csv", "name,reference\nlih,5.83\n");
  const auto run = terminal.result("run d/molecules.xyz --recipe mp2 --relaxed" + quick);
  CHECK(gap_between(terminal.result("assess d --recipe mp2" + quick)["reactions"][0]["value"],
                    2.541746473 * std::abs(run["dipole"][2].get<double>())) < 1e-6);
}

TEST_CASE("an assessment that is killed again and again ends with the same table") {
  Terminal terminal;
  write_light_set(terminal, "light");
  const std::string line = "assess light --recipe b2plyp oep-1dh-sc --threads 2" + quick;
  const std::string table = terminal.run(line + " --checkpoint whole").out;
  std::mt19937 random(3);
  for (int attempt = 0; attempt < 6; ++attempt) {
    const pid_t child = terminal.start(line);
    std::this_thread::sleep_for(std::chrono::milliseconds(30 + random() % 150));
    kill(child, SIGKILL);
    static_cast<void>(terminal.finish(child));
  }
  CHECK(terminal.run(line).out == table);
  for (const auto& entry : std::filesystem::recursive_directory_iterator(terminal.path("cache"))) {
    if (entry.is_regular_file()) std::filesystem::resize_file(entry, entry.file_size() / 2);
  }
  CHECK(terminal.run(line).out == table);
}

TEST_CASE("species of format 1 are reused") {
  Terminal terminal;
  write_light_set(terminal, "light");
  std::filesystem::copy("tests/app/samples/species-1", terminal.path("cache"),
                        std::filesystem::copy_options::recursive);
  check_mentions(terminal.run("assess light --recipe hf" + quick).err, {"reused: 7 of 7"});
}

TEST_CASE("a fit finds the recipe that made its data") {
  for (const std::string recipe : {"b2plyp", "oep-b2plyp-sc"}) {
    INFO(recipe);
    Terminal terminal;
    write_light_set(terminal, "light");
    adopt_values(terminal, "light", recipe);
    const auto result = terminal.result(
        "fit light --free a_x,a_c --set a_x=0.2 --set a_c=0.6 "
        "--hold-out 4 --output f.toml --recipe " +
        recipe + quick);
    check_schema(result);
    CHECK(gap_between(result["fit"]["parameters"][0]["value"], 0.53) < 1e-3);
    CHECK(gap_between(result["fit"]["parameters"][1]["value"], 0.27) < 1e-3);
    CHECK(result["fit"]["rounds"].size() <= 6);
    CHECK(result["statistics"][1]["role"] == "test");
    CHECK(result["statistics"][1]["recipe"] == recipe + " (fitted)");
    CHECK(result["fit"]["start_statistics"][1]["recipe"] == recipe);
    check_mentions(terminal.read("f.toml"), {"#   oepdh fit light", "--hold-out 4"});
  }
}

TEST_CASE("a fitted recipe has the error that the fit reports, and an idle number is named") {
  Terminal terminal;
  write_light_set(terminal, "light");
  const Outcome outcome = terminal.run(
      "fit light --recipe b2plyp --free a_c,correlation.mp2.same_spin --bound a_c=0:1 --set "
      "correlation.mp2.same_spin=1 --output f.toml --json -" +
      quick);
  check_mentions(outcome.err, {"do not determine 'correlation.mp2.same_spin'"});
  const auto assessed = terminal.result("assess light --recipe f.toml --recompute" + quick);
  CHECK(gap_between(assessed["statistics"][0]["rmsd"], outcome.json()["statistics"][0]["rmsd"]) <
        1e-6);
}

TEST_CASE("a bad request for sets is refused before any work") {
  Terminal terminal;
  terminal.refuses("assess dbh23", {"dbh22"});
  terminal.refuses("assess dbh22 dbh22", {"twice"});
  terminal.refuses("assess a24 --max-heavy-atoms 0", {"no reaction"});
  terminal.refuses("assess dbh22 --csv absent/r.csv", {"absent"});
  terminal.refuses("fit dbh22 --recipe b2plyp", {"--free"});
  terminal.refuses("fit dbh22 --recipe b2plyp --free ax", {"--free", "a_x"});
  terminal.refuses("fit dbh22 --recipe b2plyp --free a_x --bound a_x=1:0", {"lower bound"});
  terminal.refuses("fit dbh22 --recipe b2plyp --free a_x --weight a24=2", {"--weight"});
}

#ifdef OEPDH_MPIEXEC
TEST_CASE("three ranks fit as one process does") {
  Terminal terminal;
  write_light_set(terminal, "light");
  const std::string line = "fit light --recipe b2plyp --free a_x --recompute" + quick;
  const auto alone = terminal.result(line);
  use_ranks(terminal, 3);
  const auto shared = terminal.result(line);
  CHECK(shared["ranks"] == 3);
  CHECK(gap_between(shared["fit"]["weighted_rmsd"], alone["fit"]["weighted_rmsd"]) < 1e-6);
}
#endif

}  // namespace oepdh::test
