#include "oepdh/io/points.hpp"

#include <fmt/format.h>

#include <random>

#include "workspace.hpp"

using namespace oepdh;

TEST_CASE("points read the same however they are written") {
  for (const char* text :
       {"1 2 3\n4 5 6", ",x,y,z\n0,1,2,3\n1,4,5,6\n", "# bohr\n\n1\t2\t3 # first\n.4D1 5. +6\n",
        "1,2,3\n,,\n4;5;6;\n", "sep=;\nMy line 1\nx;y;z\nbohr;bohr;bohr\n1,0;2;3,0\n4;5,0;6\n",
        "# i z y x\n0 3 2 1\n1 6 5 4\n", "# points x y z, from angstrom to bohr\n1 2 3\n4 5 6\n",
        "x (bohr),y (bohr),z (bohr)\n1,2,3\n4,5,6\n",
        "\"Z\",\"label\",\"X\",\"Y\",\"vx\"\n3,a,1,2,\n6,,4,5,0.1\n"}) {
    const Points points = parse_points(text, "p");
    REQUIRE(points.rows() == 2);
    for (int k = 0; k < 6; ++k) CHECK(points(k / 3, k % 3) == k + 1);
  }
}

TEST_CASE("faulty points are refused with their line") {
  const auto refusal = [](const std::string& text) {
    return test::refusal_of([&] { parse_points(text, "p"); });
  };
  test::check_mentions(refusal("# none\n"), {"no points"});
  test::check_mentions(refusal("1 2 3\n1 2\n"), {"line 2", "found 2"});
  test::check_mentions(refusal("1 0.5 0.5 0.5\n"), {"line 1", "found 4"});
  test::check_mentions(refusal("1,,3\n"), {"line 1", "not a finite number"});
  test::check_mentions(refusal("Points in angstrom\n1 2 3\n"), {"line 1", "bohr"});
  test::check_mentions(refusal(std::string(200'000, '\n')), {"empty lines"});
  CHECK(parse_points("x y z\nÅ Å Å\n0 0 1\n", "p")(0, 2) == doctest::Approx(1.8897261));
  test::check_mentions(refusal("x,y,z,n\n,2,3,4\n"), {"line 2", "not a finite number"});
  test::check_mentions(refusal("1,2,3\n#DIV/0!,2,3\n"), {"line 2", "spreadsheet"});
  test::check_mentions(refusal(",(,00,yy\n"), {"no points"});
  std::vector<std::string> warnings;
  for (const char* text :
       {"# x y z in Angstrom\n1 2 3\n", "0,1,2\n0.0,0.0,1.0\n", "# x y z\n1 2 3\n"})
    detail::read_points(text, "p", warnings);
  REQUIRE(warnings.size() == 2);
  test::check_mentions(warnings[0], {"line 1", "bohr"});
  test::check_mentions(warnings[1], {"line 1", "pandas"});
  CHECK(parse_points("# x(A) y(A) z(A)\n0 0 1\n", "p")(0, 2) == doctest::Approx(1.8897261));
  test::check_mentions(refusal("1 inf 3\n"), {"line 1", "'inf'"});
  test::check_mentions(refusal("1 1e9 3\n"), {"line 1", "limit"});
  std::string many;
  for (int row = 0; row <= 2'000'000; ++row) many += "0 0 0\n";
  test::check_mentions(refusal(many), {"limit of 2000000"});
}

TEST_CASE("random points come back") {
  std::mt19937 random(6);
  std::normal_distribution coordinate(0.0, 10.0);
  Points points(200, 3);
  std::string text;
  for (Index k = 0; k < points.size(); ++k) {
    points(k / 3, k % 3) = coordinate(random);
    text += fmt::format("{}{}", points(k / 3, k % 3), k % 3 == 2 ? '\n' : " \t,;"[random() % 4]);
  }
  CHECK((parse_points(text, "p") == points));
}
