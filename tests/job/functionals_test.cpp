#include <doctest/doctest.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "app/process.hpp"
#include "app/schema.hpp"
#include "oepdh/grid/libxc.hpp"
#include "oepdh/oepdh.hpp"
#include "oepdh/support/machine.hpp"
#include "oepdh/support/units.hpp"
#include "solver/cases.hpp"

namespace oepdh::test {
namespace {

Job water_job(const std::string& recipe, const std::vector<std::string>& set = {}, int charge = 0) {
  return {.molecules = {molecule_from(water_rows)},
          .recipes = {recipe},
          .set = set,
          .basis = "6-31g",
          .charge = charge};
}

double water_energy(const std::string& recipe, const std::vector<std::string>& set = {},
                    int charge = 0) {
  return execute(water_job(recipe, set, charge)).energy();
}

bool dispersion_is_installed() {
  const std::string refusal = refusal_of([] { recipe_model("b2plyp-d3bj"); });
  if (refusal.find("not installed") == std::string::npos) return true;
  MESSAGE("SKIPPED: ", refusal);
  CHECK_MESSAGE(!std::getenv("OEPDH_REQUIRE_DISPERSION"), "the dispersion libraries are missing");
  return false;
}

}  // namespace

TEST_CASE("a hybrid of libxc equals the recipe that is written from its parts") {
  for (const auto& [written, named] : {std::pair{"b3lyp", "HYB_GGA_XC_B3LYP"},
                                       {"pbe0", "PBE1PBE"},
                                       {"cam-b3lyp", "hyb_gga_xc_cam_b3lyp"},
                                       {"pbe", "gga_x_pbe,gga_c_pbe"},
                                       {"oep-cam-b3lyp", "oep-camb3lyp"}}) {
    const std::string label = named;
    INFO(label);
    const Energy expected = execute(water_job(written, {}, 1)).solution().energy;
    const Result found = execute(water_job(named, {}, 1));
    CHECK(found.energy() == doctest::Approx(expected.total).epsilon(1e-10));
    CHECK(found.solution().energy.correlation ==
          doctest::Approx(expected.correlation).epsilon(1e-7));
  }
  CHECK(load_recipe("M06-2X").description == "libxc's hyb_mgga_x_m06_2x with mgga_c_m06_2x");
  CHECK(load_recipe("ωB97X").description == "libxc's hyb_gga_xc_wb97x");
}

TEST_CASE("what libxc cannot give rightly is refused or warned of by name") {
  check_mentions(refusal_of([] { load_recipe("scan-rvv10"); }), {"scan_rvv10", "rVV10"});
  check_mentions(refusal_of([] { load_recipe("camy-b3lyp"); }), {"Yukawa"});
  check_mentions(refusal_of([] { recipe_model("tpssh", {"exchange.exact.potential=local"}); }),
                 {"meta-GGA"});
  check_mentions(refusal_of([] { load_recipe("oep-pbe"); }), {"no term"});
  check_mentions(refusal_of([] { load_recipe("oep-xyg3"); }), {"orbitals.recipe"});
  check_mentions(
      refusal_of([] { recipe_model("hse06", {"exchange.libxc.parameters._omega_HF=1"}); }),
      {"from its parts"});
  const auto warnings = [](const std::string& recipe) {
    return fmt::format(
        "{}",
        fmt::join(execute({.molecules = {"He"}, .recipes = {recipe}, .basis = "6-31g"}).warnings(),
                  " "));
  };
  if (std::stoi(libxc_version()) >= 7) {
    CHECK(warnings("lda_x,lda_c_karasiev").empty());
    CHECK(warnings("hyb_mgga_xc_x1b95").find("libxc") == std::string::npos);
  } else {
    check_mentions(warnings("lda_x,lda_c_karasiev"), {"lda_c_karasiev", "changed"});
    check_mentions(refusal_of([] { load_recipe("hyb_mgga_xc_x1b95"); }), {"faulty"});
  }
  check_mentions(warnings("hyb_gga_xc_wb97x_d"), {"wb97x_d", "dispersion"});
}

TEST_CASE("a derived form is the recipe with local potentials, also of a user's file") {
  Terminal terminal;
  terminal.write("mine.toml", "extends = 'b2plyp'\n");
  const auto energy = [&](const std::string& recipe) {
    return terminal.result("run He --basis cc-pvdz --recipe " + recipe)["energy"]["total"];
  };
  CHECK(energy("oep-mine") == energy("oep-b2plyp"));
  CHECK(energy("oep-mine-sc") == energy("oep-b2plyp --set correlation.mp2.denominators=hybrid"));
  // A user's file may be older than a bundled recipe of its name.
  terminal.write("pbe0.toml", "extends = 'hf'\n");
  CHECK(energy("pbe0") == energy("hf"));
  check_mentions(terminal.run("list recipes").out, {"oep-wb2plyp-sc", "oep-revdsd-pbep86-d4-sc"});
}

TEST_CASE("on its own orbitals, a recipe with [orbitals] has its usual energy") {
  for (const int charge : {0, 1}) {
    CHECK(water_energy("b2plyp", {"orbitals.recipe=b2plyp"}, charge) ==
          doctest::Approx(water_energy("b2plyp", {}, charge)).epsilon(1e-11));
  }
  CHECK(water_energy("hf", {"orbitals=exx"}) ==
        doctest::Approx(water_energy("exx")).epsilon(1e-11));
}

TEST_CASE("overrides reach the orbitals, and the record of the run repeats it") {
  const Result result = execute(water_job(
      "xyg3", {"lambda=0.5", "oep.regularizer.cutoff=1e-5", "orbitals.recipe=oep-1dh-sc"}));
  const auto json = nlohmann::json::parse(result.json());
  check_schema(json);
  CHECK(json["recipe"]["orbitals"]["parameters"]["lambda"] == 0.5);
  CHECK(json["recipe"]["orbitals"]["oep"]["regularizer"]["cutoff"] == 1e-5);
  CHECK(json["energy"]["terms"].size() == 5);
  CHECK(json["frontier"]["ip"].is_null());
  Job again = water_job("");
  again.recipes = {parse_recipe(json["recipe"]["toml"].get<std::string>(), "record")};
  CHECK(execute(again).energy() == doctest::Approx(result.energy()).epsilon(1e-12));
  CHECK(water_energy("xdh-pbe0", {"orbitals.a_x=0.5"}) !=
        doctest::Approx(water_energy("xdh-pbe0")).epsilon(1e-7));
  check_mentions(refusal_of([] { recipe_model("oep-1dh", {"orbitals=pbe"}); }), {"[orbitals]"});
  check_mentions(refusal_of([] { recipe_model("hf", {"orbitals=xyg3"}); }),
                 {"no orbitals of its own"});
}

TEST_CASE("the relaxed dipole on another recipe's orbitals is the slope in a field") {
  for (const auto& [recipe, charge] : {std::pair{"xyg3", 0}, {"xdh-pbe0", 1}}) {
    Job job = water_job(recipe, {}, charge);
    const auto in_field = [&](double field) {
      job.field[2] = field;
      return execute(job).energy();
    };
    const double slope = (in_field(-2e-4) - in_field(2e-4)) / 4e-4;
    job.field = {};
    job.relaxed = true;
    const auto json = nlohmann::json::parse(execute(job).json());
    CHECK(json["density_kind"] == "relaxed");
    CHECK(gap_between(json["dipole"][2], slope) < 5e-6);
    CHECK(gap_between(json["determinant_dipole"][2], slope) > 1e-3);
  }
}

TEST_CASE("dispersion adds to the energy, without the ghosts") {
  if (!dispersion_is_installed()) return;
  const auto energy = [](const std::string& rows, const std::string& recipe,
                         const std::vector<std::string>& set = {}) {
    return execute({.molecules = {molecule_from(rows)},
                    .recipes = {recipe},
                    .set = set,
                    .basis = "6-31g"})
        .solution()
        .energy;
  };
  // Far apart, E = −s6 C6 / R⁶, and helium's C6 is 1.46 (Yan, Babb, Dalgarno and Drake, 1996).
  const double distance_6 = std::pow(12 / angstrom_per_bohr, 6);
  for (const char* recipe : {"dsd-blyp-d3bj", "revdsd-pbep86-d4"}) {
    const std::vector<std::string> whole{"dispersion.s6=1"};
    CHECK(-energy("He 0 0 0\nHe 0 0 12", recipe, whole).dispersion * distance_6 ==
          doctest::Approx(1.46).epsilon(0.05));
    CHECK(energy("He 0 0 0\n@He 0 0 3", recipe).dispersion == 0);
  }
  const Energy with = energy("He 0 0 0\nHe 0 0 3", "b2plyp-d3bj");
  CHECK(with.dispersion < -1e-6);
  CHECK(with.total - with.dispersion ==
        doctest::Approx(energy("He 0 0 0\nHe 0 0 3", "b2plyp").total).epsilon(1e-12));
}

TEST_CASE(
    "without its library, only a recipe with dispersion is refused, with the way to install it") {
  Terminal terminal;
  terminal.prefix.push_back("OEPDH_DISPERSION_DIR=" + terminal.path("absent"));
  terminal.refuses("run He --recipe revdsd-pbep86-d4", {"pip install", "pyscf-dispersion"});
  terminal.run("run He --basis 6-31g --recipe revdsd-pbep86-d4 --set dispersion=none");
  terminal.write("absent/libdftd4.so.3", "no library");
  terminal.refuses("run He --recipe revdsd-pbep86-d4",
                   {"libdftd4.so.3 does not load", "file too short"});
}

TEST_CASE("a dispersion library is found under a name with a version") {
  if (!dispersion_is_installed()) return;
  Terminal terminal;
  std::filesystem::copy(
      data_directory() + "/dispersion", terminal.path(),
      std::filesystem::copy_options::recursive | std::filesystem::copy_options::copy_symlinks);
  // conda's lies in the folder itself, and needs the libraries beside its original.
  std::string library = terminal.path("pyscf/lib/libs-dftd3.so");
  if (!std::filesystem::exists(library)) library = terminal.path("libs-dftd3.so");
  std::filesystem::rename(library, library + ".1");
  terminal.prefix.push_back("OEPDH_DISPERSION_DIR=" + terminal.path());
  CHECK(terminal.result("run h2o --basis sto-3g --recipe b2plyp-d3bj")["energy"]["dispersion"] <
        -1e-5);
}

}  // namespace oepdh::test
