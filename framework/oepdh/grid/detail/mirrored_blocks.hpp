#pragma once

#include "oepdh/grid/grid.hpp"
#include "oepdh/system/detail/mirrors.hpp"

// A block of make_grid() lies in, over or under each mirror plane as a whole. One that lies under
// none is an original, and its mirror images follow it.
namespace oepdh::detail {

/// The planes that a point lies over, and those that it lies under.
struct Sides {
  Planes over = 0;
  Planes under = 0;
};

Sides sides_of(const Position& point, const Molecule& molecule, Planes planes);
Sides sides_of(const GridBlock& block, const Molecule& molecule, Planes planes);

/// Appends an original and its images.
void add_with_images(const GridBlock& original, const Molecule& molecule, Planes planes,
                     Grid& grid);

}  // namespace oepdh::detail
