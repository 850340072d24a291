#include "oepdh/oepdh.hpp"

#include "oepdh/standard_pipeline.hpp"

namespace oepdh {

const Policies& standard_policies() {
  static const Policies policies = Policies::of<StandardPipeline>();
  return policies;
}

}  // namespace oepdh
