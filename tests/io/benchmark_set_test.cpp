#include "oepdh/io/benchmark_set.hpp"

#include "workspace.hpp"

namespace oepdh::test {
namespace {

BenchmarkSet set_with_table(const std::string& table) {
  Workspace folder;
  folder.write("s/molecules.xyz",
               "1\nname=h\nH 0 0 0\n2\nname=007\nH 0 0 0\nH 0 0 0.74\n"
               "2\nname=h2+ charge=1\nH 0 0 0\nH 0 0 1.06\n");
  folder.write("s/reactions.csv", table);
  return load_benchmark_set(folder.path("s"));
}

}  // namespace

TEST_CASE("every bundled set is valid and credited") {
  CHECK(bundled_sets().size() == 10);
  for (const std::string& name : bundled_sets())
    check_mentions(load_benchmark_set(name).citation, {"Head-Gordon"});
  CHECK(load_benchmark_set("W4-17").reactions.size() == 183);
}

TEST_CASE("a set's table is read as spreadsheets save it") {
  for (const std::string table :
       {"name,reference,stoichiometry\n1.10,109.5,-1 007 2 h\n",
        "\xEF\xBB\xBFName;Reference;Stoichiometry\r\n1.10;109,5;-1 007 2 h\r\n;;\r\n",
        "My bonds,,\n\nname,reference,stoichiometry\n\"1.10\",\"109,5\",\"-1,007,2,h\"\n",
        "sep=;\nstoichiometry;name;reference\n'−1 007 2 h;1.10;1,095E+02\n",
        "name\treference (kJ/mol)\tstoichiometry\n1.10\t458.148\t-1 007 2 h\n",
        "name,reference,stoichiometry\n,eV,\n1.10,4.74837,-1 007 2 h\n",
        "name;reference [Eh];stoichiometry\n1.10;0,1744993;-1,0 007 2,0 h\n"}) {
    INFO(table);
    const Reaction reaction = set_with_table(table).reactions.at(0);
    CHECK(reaction.name == "1.10");
    CHECK(std::abs(reaction.reference - 109.5) < 1e-3);
    REQUIRE(reaction.stoichiometry.size() == 2);
    CHECK(reaction.stoichiometry[0].coefficient == -1);
    CHECK(reaction.stoichiometry[0].molecule == "007");
  }
}

TEST_CASE("a faulty row of a set is refused with its cause") {
  const auto refusal = [](const std::string& table) {
    return refusal_of([&] { set_with_table(table); });
  };
  const std::string header = "name,reference,stoichiometry\n";
  CHECK(refusal(header + "ip,356,-1 007 1 h2+\n") == "(accepted)");
  check_mentions(refusal(header + "a,1,-1 007 1 h\n"), {"does not balance", "-1 H"});
  check_mentions(refusal(header + "a,1,-1 h3 3 h\n"), {"unknown molecule", "h3"});
  check_mentions(refusal(header + "a,109,5,-1 007 2 h\n"), {"4 cells"});
  check_mentions(refusal(header + "a,,-1 007 2 h\n"), {"no number"});
  check_mentions(refusal(header + "a,1,#NAME?\n"), {"spreadsheet"});
  check_mentions(refusal("name,reference (Ry),stoichiometry\na,1,-1 007 2 h\n"), {"no unit"});
  check_mentions(refusal("In kJ/mol\n" + header + "a,1,-1 007 2 h\n"), {"the title speaks of"});
}

}  // namespace oepdh::test
