#include "oepdh/job/detail/parallel/ranks.hpp"
#include "app/process.hpp"
#include "oepdh/support/blas.hpp"
#include "oepdh/support/errors.hpp"
#include "solver/cases.hpp"

namespace oepdh::test {

#ifdef OEPDH_MPIEXEC
namespace {

nlohmann::json on_ranks(int count, const std::string& line) {
  Terminal terminal;
  if (count > 1) use_ranks(terminal, count);
  return terminal.result(line);
}

void check_same_solution(const nlohmann::json& shared, const nlohmann::json& alone) {
  CHECK(gap_between(shared["energy"]["total"], alone["energy"]["total"]) < 1e-8);
  CHECK(gap_between(shared["dipole"][2], alone["dipole"][2]) < 1e-6);
  for (const char* key : {"homo", "ea"}) {
    if (alone["frontier"][key].is_number())
      CHECK(gap_between(shared["frontier"][key], alone["frontier"][key]) < 1e-6);
  }
  CHECK(gap_between(shared["stability"]["curvature"], alone["stability"]["curvature"]) < 1e-5);
}

std::size_t times_said(const std::string& text, const std::string& words) {
  return std::ranges::count_if(lines_in(text),
                               [&](const std::string& line) { return line.starts_with(words); });
}

/// A rank's own shell command comes before the command line.
void use_ranks_with(Terminal& terminal, int count, const std::string& script) {
  use_ranks(terminal, count);
  terminal.prefix.insert(terminal.prefix.end(), {"sh", "-c", script, "sh"});
}

}  // namespace

TEST_CASE("ranks that share a run find the solution of one process") {
  const std::string water = "run h2o --basis 6-31g --uncontract --recipe ";
  const std::vector<std::pair<int, std::string>> cases{
      {2, water + "oep-1dh"},
      {3, water + "oep-1dh-sc --charge 1 --density-fit"},
      {4, water + "oep-1dh-sc --set correlation.mp2.frozen_core=true"},
      {4, water + "rsh-mp2 --charge 1"},
      {3, water + "oep-rpa"},
      {2, water + "oep-1dh-smooth --density-fit"},
      {4, "run He --basis sto-3g --recipe rpa-pbe --density-fit"},
      {3, "run H --basis 6-31g --uncontract --recipe oep-1dh"}};
  for (const auto& item : cases) {
    INFO(item.second);
    const auto shared = on_ranks(item.first, item.second);
    const auto alone = on_ranks(1, item.second);
    CHECK(shared["by_rank"]["bytes_sent"].size() == item.first);
    if (alone["stability"]["curvature"].is_number()) {
      check_same_solution(shared, alone);
    } else {
      CHECK(gap_between(shared["energy"]["total"], alone["energy"]["total"]) < 1e-8);
    }
  }
}

TEST_CASE("one rank and two take the accelerations, and find the energy of --plain") {
  // Enough functions for a sketch and for held terms, with the cheapest integrals.
  std::string sheet = "56\n\n";
  for (int k = 0; k < 56; ++k)
    sheet += "He " + std::to_string(2 * (k % 8)) + " " + std::to_string(2 * (k / 8)) + " 0\n";
  const auto run = [&](int count, const std::string& flag) {
    Terminal terminal;
    terminal.write("sheet.xyz", sheet);
    if (count > 1) use_ranks(terminal, count);
    return terminal.result(
        "run sheet.xyz --basis 6-31g --accuracy fast --stability off "
        "--set oep.reference.kind=fermi-amaldi" +
        flag);
  };
  const auto plain = run(2, " --plain");
  CHECK(plain["accelerations"].empty());
  for (const int count : {1, 2}) {
    const auto held = run(count, "");
    CHECK(held["accelerations"] == nlohmann::json{"single_precision", "sketch", "held_terms",
                                                  "coarse_grid", "mirror_planes"});
    CHECK(gap_between(held["energy"]["total"], plain["energy"]["total"]) < 1e-5);
    const auto found = run(count, " --density-tolerance 1e-6");
    CHECK(found["accelerations"] ==
          nlohmann::json{"single_precision", "sketch", "coarse_grid", "mirror_planes"});
    CHECK(gap_between(found["energy"]["total"], plain["energy"]["total"]) < 1e-7);
  }
}

TEST_CASE("two ranks confirm the checkpoint of a run that held terms") {
  Terminal terminal;
  use_ranks(terminal, 2);
  const std::string line =
      "run benzene --basis 6-31g --density-fit 6-31g --recipe pbe0 --accuracy fast --checkpoint "
      "held.h5";
  const auto first = terminal.result(line);
  const auto again = terminal.result(line);
  CHECK(again["iterations"] == 1);
  CHECK(gap_between(again["energy"]["total"], first["energy"]["total"]) < 1e-5);
}

TEST_CASE("ranks share the Laplace path, which a large enough run takes by itself") {
  // The field splits the degenerate levels, whose chance mixing would steer the stability search.
  const std::string line =
      "run benzene --basis 6-31g --density-fit 6-31g --recipe oep-1dh-sc --accuracy fast "
      "--set correlation.mp2.same_spin=0 --field 0.01,0.004,0";
  const auto shared = on_ranks(3, line);
  CHECK(shared["energy"]["terms"].back()["details"]["laplace"] == 1);
  CHECK(shared["accelerations"].back() == "laplace");
  check_same_solution(shared, on_ranks(1, line));
  const auto plain = on_ranks(2, line + " --plain");
  CHECK(!plain["energy"]["terms"].back()["details"].contains("laplace"));
  CHECK(gap_between(plain["energy"]["total"], shared["energy"]["total"]) < 1e-5);
}

TEST_CASE("the first rank goes on from a shared solution to its gradient and excitations") {
  const std::string line = "run h2o --basis 6-31g --uncontract --gradient --excitations 1";
  const auto shared = on_ranks(2, line);
  const auto alone = on_ranks(1, line);
  CHECK(gap_between(shared["gradient"][0][2], alone["gradient"][0][2]) < 1e-6);
  CHECK(gap_between(shared["excitations"]["states"][0]["energy"],
                    alone["excitations"]["states"][0]["energy"]) < 1e-6);
}

TEST_CASE("an error on one rank, or on all, ends them with one message") {
  Terminal terminal;
  const auto give_basis = [&](const std::string& folder, const std::string& exponent) {
    std::filesystem::create_directory(terminal.path(folder));
    terminal.write(folder + "/mine.gbs",
                   "He 0\nS 1 1.0\n 0.4 1\nS 1 1.0\n " + exponent + " 1\n****\n");
  };
  give_basis("0", "2.0");
  const std::string line = "run He --recipe hf --basis mine";
  use_ranks_with(terminal, 2, R"(OEPDH_BASIS_PATH=$PMIX_RANK exec "$@")");
  const Outcome missing = terminal.run(line, 2);
  CHECK(times_said(missing.err, "error: ") == 1);
  check_mentions(missing.err, {"rank 1", "'mine'"});

  give_basis("1", "2.1");
  const Outcome different = terminal.run(line, 1);
  CHECK(times_said(different.err, "error: ") == 1);
  check_mentions(different.err, {"ranks disagree"});
  CHECK(different.out.empty());
}

TEST_CASE("ranks that are given different molecules each run their own") {
  Terminal terminal;
  terminal.write("0.xyz", "He 0 0 0\n");
  terminal.write("1.xyz", "Be 0 0 0\n");
  use_ranks_with(terminal, 2, R"(exec "$@" "$PMIX_RANK.xyz" --json "$PMIX_RANK.json")");
  terminal.run("run --recipe hf --basis 6-31g");
  // PySCF's.
  CHECK(gap_between(nlohmann::json::parse(terminal.read("0.json"))["energy"]["total"], -2.855160) <
        1e-5);
  CHECK(gap_between(nlohmann::json::parse(terminal.read("1.json"))["energy"]["total"], -14.566764) <
        1e-5);
}

TEST_CASE("a shared run that fails leaves a checkpoint for any number of ranks") {
  const std::string line = "run h2o --recipe b2plyp --basis 6-31g --checkpoint kept.h5";
  Terminal terminal;
  const auto plain = terminal.prefix;
  use_ranks(terminal, 3);
  const Outcome failed = terminal.run(line + " --max-iterations 7", 3);
  CHECK(times_said(failed.err, "error: ") == 1);
  terminal.prefix = plain;
  use_ranks(terminal, 2);
  const auto resumed = terminal.result(line);
  const auto alone = on_ranks(1, line);
  CHECK(resumed["iterations"] < alone["iterations"]);
  CHECK(gap_between(resumed["energy"]["total"], alone["energy"]["total"]) < 1e-8);
}

// The next test starts this one on two ranks.
TEST_CASE("on-each-rank" * doctest::skip()) {
  const detail::Ranks ranks(true);
  const Team team = ranks.team();
  REQUIRE(team.size() == 2);
  ranks.together([&] {
    const Index past_two_gigabytes = (Index{1} << 28) + 5;
    Matrix sent = large_matrix(team.rank() == 0 ? past_two_gigabytes : 3, 1);
    Matrix received = large_matrix(team.rank() == 0 ? 3 : past_two_gigabytes, 1);
    sent.setOnes();
    sent(sent.rows() - 1, 0) = 2;
    team.pass(sent, 1, received);
    CHECK(received.sum() == static_cast<double>(received.rows() + 1));
    Matrix large = team.sum(team.broadcast(std::move(team.rank() == 0 ? sent : received)));
    CHECK(large.sum() == static_cast<double>(2 * past_two_gigabytes + 2));
  });
  ranks.together([&] {
    System system = system_from(water_rows, "6-31g");
    const Wavefunction orbitals = solve(recipe_model("hf"), system).wavefunction;
    const auto fewer_coulomb = [&] {
      const Matrix leading = Matrix::Identity(system.factor_count(), 7);
      return Matrix(Context(*system.with_combined_factors(leading), orbitals).coulomb());
    };
    const Matrix alone = fewer_coulomb();
    system.share_among(team);
    CHECK((fewer_coulomb() - alone).norm() < 1e-10);
  });
  const auto fails_midway = [&] {
    CHECK(team.sum(1.0) == 2);
    if (team.rank() == 1) throw InputError("a full disk");
    static_cast<void>(team.sum(1.0));
  };
  CHECK_THROWS_AS(ranks.together(fails_midway), InputError);
  ranks.together([&] { CHECK(team.sum(1.0) == 2); });
}

// It takes 5 GB, so only .ci/run asks for it.
TEST_CASE("messages pass 2 GB, and a failure reaches a rank that waits for one" * doctest::skip()) {
  Terminal terminal;
  use_ranks_with(terminal, 2, R"(exec "$1_tests" --no-colors --no-skip --test-case=on-each-rank)");
  check_mentions(terminal.run("").out, {" 1 passed | 0 failed"});
}
#endif

}  // namespace oepdh::test
