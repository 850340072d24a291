#include "oepdh/io/qcschema.hpp"

#include <nlohmann/json.hpp>

#include "io/samples.hpp"

using namespace oepdh;

TEST_CASE("an AtomicInput comes back in its AtomicResult") {
  AtomicInput input = load_atomic_input(test::sample("qcschema/input-1.json")).value();
  CHECK(input.method == "1dh");
  CHECK(input.basis == "cc-pvdz");
  CHECK(input.keywords == decltype(input.keywords){{"accuracy", "fast"}, {"set", "lambda=0.5"}});
  test::check_same_atoms(input.molecule, {{{1}, {1, {0, 0, 1.4}}}});

  Solution solution;
  solution.wavefunction.resize(1);
  solution.energy.total = -1.125;
  input.molecule.charge = 1;
  input.molecule.title = "\"quoted\"\n\xff";
  const std::string text = format_atomic_result(input, {}, solution, R"({"a": 1})");
  const auto result = nlohmann::json::parse(text);
  CHECK(result["return_result"] == -1.125);
  CHECK(result["id"] == "first");
  CHECK(result["molecule"]["molecular_multiplicity"] == 2);
  CHECK(result["extras"].dump() == R"({"note":"kept","oepdh":{"a":1}})");
  CHECK(parse_atomic_input(text, "result").value().keywords == input.keywords);
  CHECK(!parse_atomic_input(test::replaced(text, "\"oepdh\"", "\"psi4\""), "result"));

  const auto second = load_atomic_input(test::sample("qcschema/input-2.json")).value();
  CHECK(nlohmann::json::parse(format_atomic_result(
            second, {}, solution))["return_result"]["return_energy"] == -1.125);
  CHECK(nlohmann::json::parse(format_failed_operation(second, "input_error", "why"))["success"] ==
        false);
}

TEST_CASE("only a request is an AtomicInput, and a faulty one is refused by its key") {
  CHECK(!load_atomic_input("h2o"));
  CHECK(!load_atomic_input(test::sample("geometry/molecule.json")));
  const std::string text = test::file_text(test::sample("qcschema/input-1.json"));
  const auto changed = [&](const std::string& old, const std::string& with) {
    return test::refusal_of([&] { parse_atomic_input(test::replaced(text, old, with), "f.json"); });
  };
  test::check_mentions(changed("\"energy\"", "\"spectrum\""), {"'driver'", "'spectrum'"});
  test::check_mentions(changed("\"1dh\"", "1"), {"'model.method'", "string"});
  test::check_mentions(changed("version\": 1", "version\": 3"),
                       {"schema_version", "up to version 2"});
  test::check_mentions(changed("1.4", "1e999"), {"f.json", "overflow"});
}
