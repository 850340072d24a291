#include "oepdh/io/benchmark_set.hpp"

#include "workspace.hpp"

namespace oepdh::test {
namespace {

BenchmarkSet set_with_table(const std::string& table, const std::string& file = "reactions.csv") {
  Workspace folder;
  folder.write("s/molecules.xyz",
               "1\nname=h\nH 0 0 0\n2\nname=007\nH 0 0 0\nH 0 0 0.74\n"
               "2\nname=h2+ charge=1\nH 0 0 0\nH 0 0 1.06\n"
               "2\nname=CO\nC 0 0 0\nO 0 0 1.13\n1\nname=Co\nCo 0 0 0\n");
  folder.write("s/" + file, table);
  return load_benchmark_set(folder.path("s"));
}

}  // namespace

TEST_CASE("every bundled set is valid and credited") {
  CHECK(bundled_sets().size() == 22);
  for (const std::string& name : bundled_sets()) {
    const BenchmarkSet set = load_benchmark_set(name);
    check_mentions(set.citation, {name.starts_with("quest") ? "Loos" : "Head-Gordon"});
    std::size_t warnings = set.warnings.size();
    for (const auto& item : set.molecules) {
      const GeometryNotes& notes = set.notes.at(item.first);
      warnings += notes.general.size() + notes.on_charge.size() + notes.on_multiplicity.size();
    }
    CHECK_MESSAGE(warnings == 0, name);
  }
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

TEST_CASE("a column of units is applied to its row") {
  for (const std::string heading : {"unit", "Units", "ref_unit", "Einheit"}) {
    INFO(heading);
    const BenchmarkSet set = set_with_table(
        heading + ",name,reference,stoichiometry,pbe\nkJ/mol,a,974.9,-1 007 2 h,4.184\n" +
        "eV,b,1,-1 007 2 h,\n");
    CHECK(std::abs(set.reactions.at(0).reference - 233.007) < 1e-3);
    CHECK(set.reactions.at(0).published.at("pbe") == doctest::Approx(1));
    CHECK(std::abs(set.reactions.at(1).reference - 23.0605) < 1e-4);
  }
  CHECK(
      set_with_table("name,reference,unit\nCO,1,a.u.\n", "dipoles.csv").reactions.at(0).reference ==
      doctest::Approx(2.541746));
  const auto refusal = [](const std::string& heading, const std::string& unit) {
    return refusal_of([&] {
      set_with_table("name,stoichiometry,unit," + heading + "\na,-1 007 2 h,eV,1\nb,-1 007 2 h," +
                     unit + ",1\n");
    });
  };
  for (const char* unit : {"Ry", "10^-3 Eh", ""})
    check_mentions(refusal("reference", unit), {"line 3", "unit", "kJ/mol"});
  check_mentions(refusal("reference (eV)", "Eh"), {"line 3", "'Eh'", "heading"});
  CHECK(refusal("reference (eV)", "") == "(accepted)");
}

TEST_CASE("published results take the unit that follows the method's name") {
  const auto published = [](const std::string& heading) {
    return set_with_table("name,reference,stoichiometry," + heading + "\na,1,-1 007 2 h,4.184\n")
        .reactions.at(0)
        .published;
  };
  for (const char* heading : {"pbe (kJ/mol)", "pbe kJ/mol", "pbe_kJmol", "pbe/kJ mol-1"})
    CHECK_MESSAGE(published(heading).at("pbe") == doctest::Approx(1), heading);
  for (const char* heading : {"pbe CM5", "pbe/def2-TZVP", "pbe kcal/mol"})
    CHECK_MESSAGE(published(heading).at(heading) == doctest::Approx(4.184), heading);
}

TEST_CASE("a mark that may stand between thousands is never taken for a decimal one unsaid") {
  const auto table = [](char separator, const std::string& first, const std::string& second) {
    std::string text = "name|reference|stoichiometry|pbe\na|" + first + "|-1 007 2 h|" + second;
    std::ranges::replace(text, '|', separator);
    return text;
  };
  for (const std::string& text :
       {table(',', "\"81,486\"", ""), table('\t', "-81,486", "12"), table(',', "7", "\"81,486\""),
        table(',', "\"81,486\"", "1.5"), table(';', "81,486", "1.5"), table(';', "81.486", "1,5")})
    check_mentions(refusal_of([&] { set_with_table(text); }), {"line 2", "81", "thousands"});
  for (const std::string& text : {table(',', "81.486", ""), table(',', "\"81,486\"", "\"0,125\""),
                                  table(';', "81,486", "1,5"), table('\t', "81,4860", "")}) {
    const BenchmarkSet set = set_with_table(text);
    CHECK(set.reactions.at(0).reference == 81.486);
    CHECK(set.warnings.empty());
  }
  CHECK(set_with_table(table(',', "\"81,486.0\"", "")).reactions.at(0).reference == 81486);
  for (const char* number : {"81,486", "81.486"})
    check_mentions(set_with_table(table(';', number, "")).warnings.at(0), {"line 2", "thousands"});
  check_mentions(
      refusal_of([] { set_with_table("name,reference\nCO,\"1,234\"\n", "dipoles.csv"); }),
      {"thousands"});
}

TEST_CASE("each column of numbers is a weight, a method or a row's number, or is named") {
  const auto with_column = [](const std::string& heading) {
    return set_with_table(heading + ",name,reference,stoichiometry\n2,a,109.5,-1 007 2 h\n");
  };
  for (const char* heading : {"weight", "Weights", "fit weight", "w"}) {
    CHECK_MESSAGE(with_column(heading).reactions.at(0).weight == 2, heading);
    CHECK(with_column(heading).published.empty());
  }
  CHECK(with_column("pbe0").reactions.at(0).published.at("pbe0") == 2);
  CHECK(set_with_table("name,pbe0,reference\nCO,0.1,0.2\n", "dipoles.csv").published.size() == 1);
  check_mentions(
      set_with_table("name,reference,pbe\nCO,0.1,0.2\nCo,0,n/a\nh,0,1 200\n", "dipoles.csv")
          .warnings.at(0),
      {"line 4", "'1 200'"});
  for (const char* heading : {"", "No.", "#", "Unnamed: 0"})
    CHECK_MESSAGE(with_column(heading).published.size() + with_column(heading).warnings.size() == 0,
                  heading);
  for (const char* heading : {"uncertainty", "wieght", "charge"}) {
    CHECK(with_column(heading).published.empty());
    check_mentions(with_column(heading).warnings.at(0), {"line 1", heading});
  }
}

TEST_CASE("letter case tells only those molecules apart that differ in nothing else") {
  const BenchmarkSet set = set_with_table("name,reference,stoichiometry\na,1,-1 H2+ 2 H\n");
  CHECK(set.reactions.at(0).stoichiometry.at(0).molecule == "h2+");
  const auto dipoles = [](const std::string& rows) {
    return set_with_table("name,reference\n" + rows, "dipoles.csv");
  };
  CHECK(dipoles("CO,0.1\nCo,0\nH,0\n").reactions.at(2).stoichiometry.at(0).molecule == "h");
  check_mentions(refusal_of([&] { dipoles("co,0.1\n"); }), {"line 2", "CO or Co"});
  check_mentions(refusal_of([&] { dipoles("h,0\nH,0\n"); }), {"line 3", "twice"});
}

}  // namespace oepdh::test
