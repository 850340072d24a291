#include "oepdh/grid/detail/mirrored_blocks.hpp"

namespace oepdh::detail {

Sides sides_of(const Position& point, const Molecule& molecule, Planes planes) {
  Sides sides;
  for (int axis = 0; axis < 3; ++axis) {
    const double height = point[axis] - molecule.atoms[0].position[axis];
    if (height != 0) (height > 0 ? sides.over : sides.under) |= planes & 1 << axis;
  }
  return sides;
}

Sides sides_of(const GridBlock& block, const Molecule& molecule, Planes planes) {
  return sides_of(Position{block.points(0, 0), block.points(0, 1), block.points(0, 2)}, molecule,
                  planes);
}

void add_with_images(const GridBlock& original, const Molecule& molecule, Planes planes,
                     Grid& grid) {
  const Planes over = sides_of(original, molecule, planes).over;
  for (Planes image = 0; image <= over; ++image) {
    if ((image & ~over) != 0) continue;
    Points& points = grid.emplace_back(original).points;
    for (int axis = 0; axis < 3; ++axis) {
      if ((image & 1 << axis) == 0) continue;
      points.col(axis) = 2 * molecule.atoms[0].position[axis] - points.col(axis).array();
    }
  }
}

}  // namespace oepdh::detail
