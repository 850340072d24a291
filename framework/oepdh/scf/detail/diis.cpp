#include "oepdh/scf/detail/diis.hpp"

#include "oepdh/support/linear_algebra.hpp"

namespace oepdh::detail {

void Diis::remember(const Vector& proposal, const Vector& error) {
  if (last_.error.size() > 0) {
    const double norm = (error - last_.error).norm();
    if (norm > 0) {
      differences_.push_back({(proposal - last_.proposal) / norm, (error - last_.error) / norm});
    }
    if (differences_.size() > depth_) differences_.pop_front();
  }
  last_ = {proposal, error};
}

Vector Diis::extrapolate(const Vector& proposal, const Vector& error) {
  remember(proposal, error);
  const Index count = std::ssize(differences_);
  Matrix normal(count, count);
  Vector right(count);
  for (Index i = 0; i < count; ++i) {
    right[i] = differences_[i].error.dot(error);
    for (Index j = 0; j <= i; ++j) {
      normal(i, j) = normal(j, i) = differences_[i].error.dot(differences_[j].error);
    }
  }
  const Matrix independent = orthonormalise(normal, 1e-12);
  const Vector weights = product(independent, product_tn(independent, right));
  Vector result = proposal;
  for (Index i = 0; i < count; ++i) result -= weights[i] * differences_[i].proposal;
  return result;
}

}  // namespace oepdh::detail
