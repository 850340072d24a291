#include "oepdh/terms/detail/two_point/integral.hpp"

#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/support/phase.hpp"
#include "oepdh/terms/detail/two_point/sampling.hpp"

namespace oepdh::detail {
namespace {

constexpr const char* two_point_phase = "nonlocal correlation";

struct KernelOnGrid {
  const SampledDensity* sampled;
  TwoPointValues values;
  double energy;
};

// The part that counts the electrons is the larger one, and needs no grid.
const KernelOnGrid& kernel_on_grid(const SharedKernel& kernel, const Context& context) {
  return context.cached(cache_key<KernelOnGrid>(kernel), [&] {
    const Phase phase(two_point_phase);
    const SampledDensity& sampled = SampledDensity::of(context);
    TwoPointValues values = sampled.values(*kernel);
    const double energy =
        kernel->per_electron * inner(sampled.density(), context.system().overlap()) +
        0.5 * sampled.folding().whole(sampled.weights().dot(values.derivatives.col(0)));
    return KernelOnGrid{&sampled, std::move(values), energy};
  });
}

}  // namespace

double two_point_energy(const SharedKernel& kernel, const Context& context) {
  return kernel_on_grid(kernel, context).energy;
}

const Matrix& two_point_matrix(const SharedKernel& kernel, const Context& context) {
  const KernelOnGrid& own = kernel_on_grid(kernel, context);
  return context.cached(cache_key<struct TwoPointMatrix>(kernel), [&]() -> Matrix {
    const Phase phase(two_point_phase);
    return kernel->per_electron * context.system().overlap() +
           own.sampled->by_density(own.sampled->by_moments(own.values));
  });
}

Matrix two_point_response(const TwoPointKernel& kernel, const Context& context,
                          const Matrix& change) {
  const Phase phase(two_point_phase);
  const SampledDensity& sampled = SampledDensity::of(context, change);
  const Matrix moments = sampled.moments(sampled.folding().even_part(change));
  return sampled.by_density(sampled.changed_by_moments(sampled.values(kernel, moments), moments));
}

SpinMatrices two_point_couplings(const TwoPointKernel& kernel, const Context& context,
                                 const SpinMatrices& rotations) {
  SpinMatrices halves;
  for (const Orbitals& own : context.wavefunction())
    halves.push_back(product_nt(product(own.virtuals(), rotations[halves.size()]), own.occupied()));
  const Matrix response =
      two_point_response(kernel, context, 2 * symmetric_part(halves.front() + halves.back()));
  SpinMatrices blocks;
  for (const Orbitals& own : context.wavefunction())
    blocks.push_back(product_tn(own.virtuals(), product(response, own.occupied())));
  return blocks;
}

}  // namespace oepdh::detail
