#include <doctest/doctest.h>

#include <random>

#include "oepdh/integrals/detail/packed_product.hpp"
#include "oepdh/support/linear_algebra.hpp"

namespace oepdh {

TEST_CASE("a packed product is that of the whole matrix, at every vector width") {
  std::seed_seq seeds{16};
  std::mt19937 generator(seeds);
  std::uniform_real_distribution<double> uniform(-1, 1);
  const auto random = [&](Index rows, Index columns) -> Matrix {
    return Matrix::NullaryExpr(rows, columns, [&] { return uniform(generator); });
  };
  for (const int size : {1, 4, 7, 18}) {
    std::vector<SymmetricStack::Element> elements;
    for (int column = 0; column < size; ++column) {
      for (int row = 0; row <= column; ++row) {
        if (row == column || uniform(generator) > 0.4) elements.push_back({row, column});
      }
    }
    std::ranges::shuffle(elements, generator);
    const SymmetricStack stack(size, elements, random(std::ssize(elements), 1));
    for (int lanes = 2; lanes <= detail::vector_lanes(); lanes *= 2) {
      const auto layout = std::make_shared<detail::PackedLayout>(size, elements);
      detail::PackedProduct packed(layout, lanes);
      detail::PackedProduct single(layout, lanes, Arithmetic::single);
      for (Index width = 60; width >= 0; --width) {
        const Matrix right = random(size, width);
        Matrix found(size, width);
        packed.set_right(right);
        packed.multiply(stack.values(), 0, found);
        CHECK((found - product(stack.matrix(0), right)).norm() < 1e-13);
        single.set_right(right);
        single.multiply(stack.values(), 0, found);
        CHECK((found - product(stack.matrix(0), right)).norm() < 1e-5);
      }
    }
  }
}

}  // namespace oepdh
