#include "oepdh/derivatives/detail/rigid_motions.hpp"

#include <Eigen/Geometry>

#include "oepdh/support/linear_algebra.hpp"

namespace oepdh::detail {

Matrix internal_motions(const Matrix& positions, const Vector& masses, bool rotates_freely,
                        double straightness) {
  const Vector shares = masses / masses.sum();
  const Eigen::Vector3d centre = product_tn(positions, shares);
  Matrix rigid = Matrix::Zero(positions.size(), 6);
  for (Index a = 0; a < positions.rows(); ++a) {
    const Eigen::Vector3d arm = positions.row(a).transpose() - centre;
    for (Index axis = 0; axis < 3; ++axis) {
      const Eigen::Vector3d unit = std::sqrt(shares[a]) * Eigen::Vector3d::Unit(axis);
      rigid.block<3, 1>(3 * a, axis) = unit;
      if (rotates_freely) rigid.block<3, 1>(3 * a, 3 + axis) = unit.cross(arm);
    }
  }
  rigid = product(rigid, orthonormalise(product_tn(rigid, rigid), straightness * straightness));
  return diagonalise(gram(rigid)).vectors.leftCols(positions.size() - rigid.cols());
}

}  // namespace oepdh::detail
