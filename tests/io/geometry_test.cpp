#include "oepdh/io/geometry.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <cstdio>
#include <numbers>
#include <random>

#include "io/samples.hpp"
#include "oepdh/support/units.hpp"
#include "oepdh/system/elements.hpp"

using namespace oepdh;

namespace {

Molecule geometry_of(const std::string& text, LengthUnit unit = LengthUnit::angstrom) {
  const std::vector<Molecule> frames = parse_geometry(text, "f.xyz", unit);
  REQUIRE(frames.size() == 1);
  return frames[0];
}

void check_geometry_refused(const std::string& text, std::initializer_list<std::string> parts) {
  test::check_mentions(test::refusal_of([&] { parse_geometry(text, "f.xyz"); }), parts);
}

/// At `b`, in degrees.
double bond_angle(const Position& a, const Position& b, const Position& c) {
  const double cosine =
      (std::pow(distance(a, b), 2) + std::pow(distance(c, b), 2) - std::pow(distance(a, c), 2)) /
      (2 * distance(a, b) * distance(c, b));
  return std::acos(cosine) * 180 / std::numbers::pi;
}

/// IUPAC's: atan2(|v| u·(v×w), (u×v)·(v×w)) for the bonds u, v and w.
double dihedral_angle(const std::array<Position, 4>& p) {
  const auto bond = [&](int k) {
    return Position{p[k + 1][0] - p[k][0], p[k + 1][1] - p[k][1], p[k + 1][2] - p[k][2]};
  };
  const auto dot = [](const Position& a, const Position& b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  };
  const Position u = bond(0);
  const Position v = bond(1);
  const Position w = bond(2);
  const double volume =
      dot(u, {v[1] * w[2] - v[2] * w[1], v[2] * w[0] - v[0] * w[2], v[0] * w[1] - v[1] * w[0]});
  return std::atan2(std::sqrt(dot(v, v)) * volume, dot(u, v) * dot(v, w) - dot(u, w) * dot(v, v)) *
         180 / std::numbers::pi;
}

}  // namespace

TEST_CASE("a geometry reads the same however it is written") {
  const Molecule wanted{{{17, {0, 0, 0}}, {1, {0, 0, 1.25 / angstrom_per_bohr}}}};
  for (const char* text : {
           "2\n\nCl 0 0 0\nH 0 0 1.25\n",
           "2\nCl 0 0 0\nH 0 0 1.25",
           "Cl 0 0 0\nH 0 0 1.25\n",
           "\n\n 2 \ntitle # with marks!\n\nCL\t0\t0\t0\n\nh 0 0 1.25 # a note\n\n\n",
           "2\n7\n17 0 0 0\n1.0 0 0 1.25\n",
           "2\n1 -460.1 0.5 0.25\n17 0 0 0\n1 0 0 1.25\n",
           "2\n\nCl1 0 0 0\nH_2a 0 0 1.25\n",
           "2\n\nCl 0.0D0 0 0\nD 0 0 0.125d+01\n",
           "Cl,0,0,0\nH, 0.0, 0.0, 1.25\n",
           "3\nwith a dummy\nCl 0 0 0\nX 1 1 1\nH 0 0 1.25\n",
           ("2\ngdb 1\t157.7\t0.\nCl\t0.\t0.\t0.\t-0.2\nH\t0.\t0.\t1.25*^0\t0.2\n"
            "1341.3\t1341.3\t1562.6\t3038.3\nCl\tCl\nInChI=1S/ClH/h1H\tInChI=1S/ClH/h1H\n"),
           "2\nProperties=forces:R:3:pos:R:3:Z:I:1 energy=-1.5\n9 9 9 0 0 0 17\n9 9 9 0 0 1.25 1\n",
           "0 1\nCl\nH 1 1.25\n",
           "Cl\nH Cl r\nVariables:\nR 1.25\n",
       }) {
    INFO(text);
    test::check_same_atoms(geometry_of(text), wanted);
  }
}

TEST_CASE("bohr comes by option or from the file") {
  const Molecule wanted{{{1, {0, 0, 0}}, {1, {0, 0, 1.4}}}};
  const std::string rows = "H 0 0 0\nH 0 0 1.4\n";
  test::check_same_atoms(geometry_of("2\nH2 in bohr\n" + rows, LengthUnit::bohr), wanted);
  for (const std::string& text :
       {"2\nunits=Bohr\n" + rows, "2 au\n\n" + rows, rows + "units bohr\n"}) {
    test::check_same_atoms(geometry_of(text), wanted);
  }
  check_geometry_refused("2\nH2 in bohr\n" + rows, {"line 2", "--units bohr"});
  test::check_same_atoms(load_molecule("h2o", LengthUnit::bohr), load_molecule("h2o"));
}

TEST_CASE("ghosts are marked as other programs mark them") {
  for (const std::string label : {"@He", "Gh(He)", "He-Bq", "He:", "ghost-He", "X-He", "bqHe"}) {
    test::check_same_atoms(geometry_of(label + " 0 0 0"), {{{2, {}, true}}});
  }
  const Molecule wanted{{{2}, {2, {0, 0, 5.6}, true}}};
  test::check_same_atoms(load_molecule(test::sample("geometry/counterpoise.txt")), wanted);
  const Molecule from_json = load_molecule(test::sample("geometry/molecule.json"));
  test::check_same_atoms(from_json, wanted);
  CHECK(from_json.spin_counts() == std::array{1, 0});
}

TEST_CASE("a file may state its charge and multiplicity") {
  for (const std::string head : {"1\ncharge=-1 mult=4\n", "1\n-1 4\n", "-1 4\n"}) {
    CHECK(geometry_of(head + "C 0 0 0").spin_counts() == std::array{5, 2});
  }
  CHECK(geometry_of("1\n12 1\nC 0 0 0").charge == 0);
}

TEST_CASE("every frame is read, and one of several is never picked") {
  const std::string path = test::sample("geometry/frames.xyz");
  const std::vector<Molecule> frames = load_frames(path);
  REQUIRE(frames.size() == 2);
  CHECK(frames[0].charge == 1);
  CHECK(frames[0].title == "frames");
  test::check_same_atoms(frames[1], {{{2}, {1, {0, 0, 1.6}}}});
  test::check_mentions(test::refusal_of([&] { load_molecule(path); }), {"2 frames", "scan"});
}

TEST_CASE("names stand for elements and bundled molecules") {
  test::check_same_atoms(load_molecule("kr"), {{{36}}});
  test::check_same_atoms(load_molecule("Co"), {{{27}}});
  CHECK(load_molecule("CO").electron_count() == 14);
  CHECK(load_molecule("caffeine").electron_count() == 102);
  test::check_mentions(test::refusal_of([] { load_molecule("benzine"); }), {"'benzene'"});
  test::check_mentions(test::refusal_of([] { load_molecule("gone.xyz"); }),
                       {"gone.xyz", "No such"});
}

TEST_CASE("a faulty or ambiguous geometry is refused with its line and the cause") {
  check_geometry_refused("", {"f.xyz is empty"});
  check_geometry_refused("3\n\nH 0 0 0\nH 0 0 1\n", {"f.xyz, line 1", "3 atoms", "2 rows"});
  check_geometry_refused("1\n\nH 0 0 0\n\nH 0 0 1\n", {"line 1", "1 atoms", "2 rows"});
  check_geometry_refused("1\nH 0 0 0\nH 0 0 1\n", {"line 1", "2 rows"});
  check_geometry_refused("1\n\nH 0 0 0\n2\n\nH 0 0 0\n", {"line 4", "2 atoms"});
  check_geometry_refused("1\n\nCll 0 0 0\n", {"line 3", "'Cll'", "'Cl'"});
  check_geometry_refused("1\n\n200 0 0 0\n", {"line 3", "atomic number"});
  check_geometry_refused("1\n\nH 0 0\n", {"line 3", "x y z"});
  check_geometry_refused("1\n\nH 0 nan 0\n", {"line 3", "'nan'"});
  check_geometry_refused("1\n\nH 0,0 0,1 0,2\n", {"line 3", "decimal point"});
  check_geometry_refused("O 8.0 0.0 0.0 0.1\nH 1.0 0.0 0.7 0.5\n", {"line 1", "nuclear charge"});
  check_geometry_refused("O -1 0.0 0.0 0.1\nH 0 0.0 0.7 0.5\n", {"line 1", "flag"});
  check_geometry_refused("1 8 0 0.0 0.0 0.1\n2 1 0 0.0 0.7 0.5\n", {"line 1", "second column"});
  check_geometry_refused("H 0 0 0\nH 0 0 1\n\nH 0 2 0\nH 0 2 1\n", {"line 4", "second frame"});
  check_geometry_refused("O\nH 2 1.0\n", {"line 2", "earlier atom"});
  check_geometry_refused("O\nH 1 r\n", {"line 2", "'r'"});
  check_geometry_refused("O\nH 1 1.0\nH 1\n", {"line 3", "incomplete"});
  check_geometry_refused("2\n\nHe 0 0 0\nXx 0 0 2\n", {"line 4", "unknown element"});
  check_geometry_refused("C\nO 1 1\nO 1 1 2 180\nH 3 1 1 90 2 0\n", {"line 4", "dummy"});
  check_geometry_refused(R"({"symbols": ["H"], "geometry": [0, 0]})", {"'geometry'", "3 numbers"});
  check_geometry_refused("{\n\"symbols\": [NaN]}", {"f.xyz", "line 2"});
  test::Workspace folder;
  const std::string path = folder.write("same.xyz", "H 0 0 0\nH 0 0 0\n");
  test::check_mentions(test::refusal_of([&] { load_molecule(path); }), {"same.xyz", "on top"});
}

TEST_CASE("a geometry past a limit is refused") {
  check_geometry_refused("2001\n\n", {"limit of 2000"});
  check_geometry_refused(test::replaced(std::string(2001, 'H'), "H", "H 0 0 0\n"),
                         {"limit of 2000"});
  check_geometry_refused("H 0 0 1e7", {"limit"});
  check_geometry_refused(std::string(100'001, 'H'), {"limit of 100000"});
  check_geometry_refused("{\"a\":" + std::string(100, '['), {"limit of 64"});
  check_geometry_refused("{" + std::string(8 << 20, ' '), {"limit of 8 MiB"});
}

TEST_CASE("random molecules come back from XYZ and QCSchema") {
  std::mt19937 random(3);
  std::uniform_real_distribution coordinate(-30.0, 30.0);
  for (int trial = 0; trial < 50; ++trial) {
    Molecule molecule{std::vector<Atom>(1 + random() % 8), trial % 5 - 2, 1 + trial % 4};
    std::vector<std::string_view> symbols;
    std::vector<double> geometry;
    std::vector<std::string_view> real;
    for (Atom& atom : molecule.atoms) {
      atom = {static_cast<int>(1 + random() % element_count),
              {coordinate(random), coordinate(random), coordinate(random)},
              random() % 4 == 0};
      symbols.push_back(element_symbol(atom.atomic_number));
      geometry.insert(geometry.end(), atom.position.begin(), atom.position.end());
      real.emplace_back(atom.ghost ? "false" : "true");
    }
    const std::string json = fmt::format(
        R"({{"symbols": ["{}"], "geometry": [{}], "real": [{}], "molecular_charge": {}, "molecular_multiplicity": {}}})",
        fmt::join(symbols, "\", \""), fmt::join(geometry, ", "), fmt::join(real, ", "),
        molecule.charge, molecule.multiplicity);
    for (const Molecule& again : {geometry_of(format_xyz(molecule)), geometry_of(json)}) {
      test::check_same_atoms(again, molecule);
      CHECK(again.charge == molecule.charge);
      CHECK(again.multiplicity == molecule.multiplicity);
    }
  }
}

TEST_CASE("random chains come back from their Z-matrix, with their handedness") {
  std::mt19937 random(4);
  std::uniform_real_distribution coordinate(-3.0, 3.0);
  for (int trial = 0; trial < 50; ++trial) {
    std::array<Position, 6> p{};
    std::string text;
    for (std::size_t a = 0; a < p.size(); ++a) {
      p[a] = {coordinate(random), coordinate(random), coordinate(random)};
      text += "\nC";
      if (a > 0) text += fmt::format(" {} {}", a, distance(p[a], p[a - 1]));
      if (a > 1) text += fmt::format(" {} {}", a - 1, bond_angle(p[a], p[a - 1], p[a - 2]));
      if (a > 2)
        text += fmt::format(" {} {}", a - 2, dihedral_angle({p[a], p[a - 1], p[a - 2], p[a - 3]}));
    }
    const std::vector<Atom> q = geometry_of(text, LengthUnit::bohr).atoms;
    CHECK(distance(q[0].position, q[5].position) == doctest::Approx(distance(p[0], p[5])));
    CHECK(dihedral_angle({q[0].position, q[2].position, q[5].position, q[4].position}) ==
          doctest::Approx(dihedral_angle({p[0], p[2], p[5], p[4]})));
  }
}

TEST_CASE("standard input is a source, and can be asked for twice") {
  const std::string path = test::sample("geometry/water.xyz");
  REQUIRE(std::freopen(path.c_str(), "r", stdin));
  test::check_same_atoms(load_molecule("-"), load_molecule(path));
  test::check_same_atoms(load_molecule("-"), load_molecule(path));
}
