#include <fmt/format.h>

#include <cmath>
#include <random>

#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/suggest.hpp"
#include "oepdh/support/detail/text_file.hpp"
#include "workspace.hpp"

using namespace oepdh;
using namespace std::string_literals;

TEST_CASE("every encoding and line end decodes to the same text") {
  for (const std::string& bytes : {
           "a é\nb\n"s,
           "\xef\xbb\xbf"
           "a é\r\nb\r\n"s,
           "a \xe9\rb\r\x1a"s,
           "a\xa0\xe9\r\r\nb\r\r\n"s,
           "\xff\xfe"
           "a\0 \0\xe9\0\n\0b\0\n\0"s,
           "a\0 \0\xe9\0\n\0b\0\n\0"s,
           "\xfe\xff\0a\0 \0\xe9\0\n\0b\0\n"s,
           "\xff\xfe\0\0a\0\0\0 \0\0\0\xe9\0\0\0\n\0\0\0b\0\0\0\n\0\0\0"s,
       }) {
    CHECK(detail::decode_text(bytes, "f") == "a é\nb\n");
  }
  CHECK(detail::valid_utf8("\x80 \x81 \xed\xa0\x80 🙂") == "€ � í\u00a0€ 🙂");
}

TEST_CASE("random characters come back from UTF-16") {
  std::mt19937 random(1);
  std::string utf16 = "\xff\xfe";
  std::string utf8;
  for (int k = 0; k < 2000; ++k) {
    const unsigned code = 0x800 + random() % 0xd000;
    utf16 += {static_cast<char>(code & 0xff), static_cast<char>(code >> 8)};
    utf8 += {static_cast<char>(0xe0 | code >> 12), static_cast<char>(0x80 | (code >> 6 & 0x3f)),
             static_cast<char>(0x80 | (code & 0x3f))};
  }
  CHECK(detail::decode_text(utf16, "f") == utf8);
  CHECK(detail::decode_text(utf8, "f") == utf8);
}

TEST_CASE("what is no readable text is refused by name") {
  test::Workspace folder;
  const auto refusal = [](const std::string& path, std::size_t most = limits::file_bytes) {
    return test::refusal_of([&] { detail::read_text(path, most); });
  };
  test::check_mentions(refusal(folder.path("gone.xyz")), {"gone.xyz", "No such file"});
  test::check_mentions(refusal(folder.path()), {"Is a directory"});
  test::check_mentions(refusal(folder.write("a.gz", "\x1f\x8b\x08\0"s)),
                       {"a.gz", "not a text file"});
  test::check_mentions(refusal(folder.write("odd",
                                            "\xff\xfe"
                                            "a\0b"s)),
                       {"UTF-16", "damaged"});
  std::filesystem::resize_file(folder.write("huge", ""), limits::file_bytes + 1);
  test::check_mentions(refusal(folder.path("huge")), {"limit of 256 MiB"});
}

TEST_CASE("numbers are finite and fill their word") {
  for (const char* text : {"-0.015", "-1.5e-2", "-1.5D-02", "-.15d-1", "-1.5*^-2", "−1.5E−2"}) {
    CHECK_MESSAGE(detail::parse_real(text) == -0.015, text);
  }
  CHECK(detail::parse_real("+2.") == 2.0);
  for (const char* text :
       {"", "nan", "-inf", "infinity", "1e999", "1.0x", "1,5", "0x10", "+-1", "1 ", "1e"}) {
    CHECK_MESSAGE(!detail::parse_real(text), text);
  }
  CHECK(detail::parse_integer("+12") == 12);
  for (const char* text : {"1.0", "1e3", "99999999999", "-"}) CHECK(!detail::parse_integer(text));

  std::mt19937 random(2);
  for (int k = 0; k < 1000; ++k) {
    const double value =
        std::ldexp(std::normal_distribution()(random), static_cast<int>(random() % 1000) - 500);
    CHECK(detail::parse_real(fmt::format("{:+.17E}", value)) == value);
  }
}

TEST_CASE("a typo gets the nearest name") {
  const std::vector<std::string> names{"cc-pvdz", "cc-pvtz", "blyp", "b2plyp"};
  CHECK(detail::nearest_name("CC-PTVZ", names) == "cc-pvtz");
  CHECK(detail::unknown_name("recipe", "bly\np", names) ==
        "unknown recipe 'bly p'; the nearest is 'blyp'");
  for (const char* unlike : {"lanl2dz", "pbe", "x", "", "b97-3c"})
    CHECK(detail::suggestion(unlike, names) == "");
  const std::vector<std::string> flags{"--basis", "--frequencies", "--tol", "gga_x_b88"};
  CHECK(detail::suggestion("--foo", flags) == "");
  CHECK(detail::suggestion("--freq", flags) == "; the nearest is '--frequencies'");
  CHECK(detail::suggestion("--basis-set", flags) == "; the nearest is '--basis'");
  CHECK(detail::suggestion("B88", flags) == "; the nearest is 'gga_x_b88'");
  CHECK(detail::unknown_name("key", "a", {}) == "unknown key 'a'");
  CHECK(detail::shortened("ééé", 3) == "é...");
}
