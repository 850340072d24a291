#include <random>

#include "app/process.hpp"
#include "oepdh/app/detail/arguments.hpp"

namespace oepdh::test {
namespace {

using Values = std::map<std::string, nlohmann::json>;

/// Every value of a result that a property flag has no right to change by accident, by its path.
Values values_of(Terminal& terminal, const std::string& line) {
  std::filesystem::remove(terminal.path("f.csv"));
  nlohmann::json result = terminal.result(line);
  for (const char* key :
       {"options", "resolved_options", "timings", "peak_memory", "warnings", "fields"})
    result.erase(key);
  if (terminal.has("f.csv")) {
    const std::vector<std::string> rows = lines_in(terminal.read("f.csv"));
    const auto cells = detail::parts_of(rows.at(1), ',');
    for (std::size_t k = 0; const std::string& name : detail::parts_of(rows[0], ',')) {
      const std::string& cell = cells.at(k++);
      // `density` is of the kind that was asked for.
      const bool is_relaxed =
          name.find("density") != name.npos && result["density_kind"] == "relaxed";
      if (!cell.empty()) result["table"][name + (is_relaxed ? " relaxed" : "")] = std::stod(cell);
    }
  }
  Values values = result.flatten();
  std::erase_if(values, [](const auto& item) { return item.second.is_null(); });
  return values;
}

bool are_equal(const nlohmann::json& a, const nlohmann::json& b) {
  if (!a.is_number() || !b.is_number()) return a == b;
  return gap_between(a, b) < 1e-7 * std::max(1.0, std::abs(a.get<double>()));
}

/// What a flag adds or changes stays so beside another, and all else stays as in the plain run.
void check_together(const Values& plain, const Values& first, const Values& second,
                    const Values& both) {
  for (const Values* alone : {&first, &second}) {
    const Values& other = alone == &first ? second : first;
    for (const auto& item : *alone) {
      const std::string& path = item.first;
      const auto changes = [&](const Values& run) {
        return run.contains(path) &&
               !(plain.contains(path) && are_equal(plain.at(path), run.at(path)));
      };
      if (!changes(*alone) && changes(other)) continue;
      if (path.starts_with("/table/") && !both.contains(path)) continue;
      INFO(path);
      REQUIRE(both.contains(path));
      CHECK_MESSAGE(are_equal(both.at(path), item.second), both.at(path), " for ", item.second);
    }
  }
}

}  // namespace

TEST_CASE("property flags give together what they give apart") {
  const std::vector<std::string> flags{
      " --relaxed",
      " --gradient",
      " --frequencies",
      " --ip-ea",
      " --excitations 2",
      " --line 0.1,0.2,0.3:1,1,1:2 --fields f.csv --correlated-density",
      " --molden m --qcschema q"};
  std::mt19937 random(22);
  Terminal terminal;
  terminal.write("closed.xyz", "Li 0 0 0\nH 0.5 0.9 1.2\n");
  terminal.write("open.xyz", "Be 0 0 0\nH 0.9 -0.4 0.9\n");
  for (const std::string recipe :
       {"b2plyp", "xyg3", "exx", "oep-1dh", "oep-1dh-sc", "oep-wb2plyp-sc"}) {
    const std::string line =
        std::string("run ") + (random() % 2 == 0 ? "closed" : "open") +
        ".xyz --basis 6-31g --accuracy fast --set response.kernel=libxc --recipe " + recipe;
    std::map<std::string, Values> runs;
    const auto run = [&](const std::string& more) -> const Values& {
      if (!runs.contains(more)) runs[more] = values_of(terminal, line + more);
      return runs.at(more);
    };
    // The first two share most of their work.
    std::vector<std::pair<std::size_t, std::size_t>> pairs{{0, 1}};
    while (pairs.size() < 4) {
      const std::size_t a = random() % flags.size();
      const std::size_t b = random() % flags.size();
      // A recipe on a hybrid's orbitals has no excitations.
      if (a < b && (recipe != "xyg3" || (a != 4 && b != 4))) pairs.emplace_back(a, b);
    }
    for (const auto& pair : pairs) {
      const std::string together = flags[pair.first] + flags[pair.second];
      INFO(line, together);
      check_together(run(""), run(flags[pair.first]), run(flags[pair.second]), run(together));
    }
  }
}

TEST_CASE("the relaxed dipole of an -sc recipe beside its gradient is the slope in a field") {
  Terminal terminal;
  const std::string line = "run h2o --recipe oep-1dh-sc --basis cc-pvdz";
  const auto energy = [&](const std::string& field) {
    return terminal.result(line + " --field=0,0," + field)["energy"]["total"].get<double>();
  };
  const auto dipole = terminal.result(line + " --relaxed --gradient")["dipole"];
  CHECK(gap_between(dipole[2], (energy("-1e-3") - energy("1e-3")) / 2e-3) < 3e-5);
  CHECK(gap_between(dipole[0], 0.603809) < 2e-6);
}

}  // namespace oepdh::test
