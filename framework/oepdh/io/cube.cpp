#include "oepdh/io/cube.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <iterator>

#include "oepdh/support/detail/output_file.hpp"
#include "oepdh/support/detail/strings.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/limits.hpp"

namespace oepdh {
namespace {

/// The header has six decimals, and must give the very points that the values belong to.
double as_in_cube_header(double length) { return std::round(length * 1e6) / 1e6; }

std::string cube_header(const Molecule& molecule, const CubeBox& box, std::string_view field_name) {
  // Readers look for keywords in the second line, so users' text stays in the first.
  std::string text = fmt::format("oepdh {} of {}\n", detail::shortened(field_name, 60),
                                 detail::shortened(molecule.title, 200));
  text += "OUTER LOOP: X, MIDDLE LOOP: Y, INNER LOOP: Z\n";
  text += fmt::format("{:5} {:11.6f}\n", molecule.atoms.size(), fmt::join(box.origin, " "));
  for (std::size_t axis = 0; axis < 3; ++axis) {
    Position step{};
    step[axis] = box.spacing;
    text += fmt::format("{:5} {:11.6f}\n", box.counts[axis], fmt::join(step, " "));
  }
  for (const Atom& atom : molecule.atoms) {
    text += fmt::format("{:5} {:11.6f} {:11.6f}\n", atom.atomic_number,
                        static_cast<double>(atom.nuclear_charge()), fmt::join(atom.position, " "));
  }
  return text;
}

}  // namespace

Points CubeBox::points() const {
  Points all(size(), 3);
  for (Index row = 0; row < size(); ++row) {
    const std::array step{row / (counts[1] * counts[2]), row / counts[2] % counts[1],
                          row % counts[2]};
    for (int axis = 0; axis < 3; ++axis)
      all(row, axis) = origin[axis] + spacing * static_cast<double>(step[axis]);
  }
  return all;
}

CubeBox cube_box(const Molecule& molecule, double spacing, double margin) {
  if (!(spacing >= 1e-4 && spacing <= limits::coordinate))
    throw InputError("a cube's spacing must be at least 0.0001 bohr and finite, not {:g}", spacing);
  if (!(margin >= 0 && margin <= limits::coordinate))
    throw InputError("a cube's margin must be finite and not negative, not {:g}", margin);
  if (molecule.atoms.empty()) throw InputError("the molecule has no atoms");
  CubeBox box{.spacing = as_in_cube_header(spacing)};
  double points = 1;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const auto [low, high] = std::minmax_element(
        molecule.atoms.begin(), molecule.atoms.end(),
        [axis](const Atom& a, const Atom& b) { return a.position[axis] < b.position[axis]; });
    const double steps =
        std::ceil((high->position[axis] - low->position[axis] + 2 * margin) / box.spacing);
    box.origin[axis] =
        as_in_cube_header((low->position[axis] + high->position[axis] - steps * box.spacing) / 2);
    box.counts[axis] = static_cast<Index>(steps) + 1;
    points *= steps + 1;
  }
  if (points > limits::cube_points) {
    throw InputError("a cube of {:.3g} points is past the limit of {}; widen its spacing", points,
                     limits::cube_points);
  }
  return box;
}

void write_cube(const std::string& path, const Molecule& molecule, const CubeBox& box,
                const Vector& values, std::string_view field_name) {
  if (values.size() != box.size() || !values.allFinite()) {
    throw std::invalid_argument("the cube " + detail::in_quotes(path) +
                                " takes one finite value for each point");
  }
  std::string text = cube_header(molecule, box, field_name);
  text.reserve(text.size() + 14 * values.size());
  for (Index k = 0; k < values.size(); ++k) {
    // Three digits of exponent would break the fixed columns that Fortran readers count on.
    fmt::format_to(std::back_inserter(text), " {:12.5E}",
                   std::abs(values(k)) < 1e-99 ? 0.0 : values(k));
    const Index z = k % box.counts[2] + 1;
    if (z % 6 == 0 || z == box.counts[2]) text += '\n';
  }
  detail::replace_file(path, text);
}

}  // namespace oepdh
