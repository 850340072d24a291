#include "oepdh/io/curve.hpp"

#include <algorithm>

#include "oepdh/io/detail/table.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/detail/text_file.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh {

EnergyCurve load_energy_curve(const std::string& path) {
  using namespace detail;
  const std::string text = read_text(path);
  Lines lines(text, path);
  EnergyCurve curve;
  while (const std::optional<Line> line = lines.next()) {
    const Words cells = columns(line->text);
    if (cells.empty()) continue;
    const std::optional<double> position = parse_cell_number(cells[0]);
    if (!position && curve.positions.empty()) {
      const std::string header = lower(line->text);
      for (const std::string_view word : split(header, " \t,;/()[]_\"-")) {
        if (std::ranges::count(std::array{"ev", "mev", "meh", "kcal", "kj", "cm"}, word) > 0)
          line->fail("the energies must be total ones, in hartree");
      }
      continue;
    }
    const std::optional<double> energy = parse_cell_number(cells.back());
    if (cells.size() != 2 || !position || !energy)
      line->fail("expected a position and an energy, but found " + in_quotes(line->text));
    curve.positions.push_back(*position);
    curve.energies.push_back(*energy);
  }
  if (curve.positions.empty()) throw InputError("{} has no row of a position and an energy", path);
  return curve;
}

}  // namespace oepdh
