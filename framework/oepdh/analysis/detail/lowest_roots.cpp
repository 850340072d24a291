#include "oepdh/analysis/detail/lowest_roots.hpp"

#include "oepdh/analysis/detail/response_matrices.hpp"
#include "oepdh/support/detail/subspace.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh::detail {
namespace {

struct RootSearch {
  const ResponseMatrices& matrices;
  const ExcitationOptions& options;
  bool has_exchange;

  /// Tamm–Dancoff: A X = ω X. In full without exchange, after Casida: (Δ² + 2 √Δ K √Δ) Z = ω² Z.
  std::optional<Roots> operator()(Index count, double tolerance, const Matrix& start = {}) const {
    // A partly filled degenerate level turns at no cost, and the grid decides the sign of that 0.
    const double doubt = options.spin != ExcitedSpin::unrestricted ? 0 : has_exchange ? 2e-4 : 1e-5;
    if (options.tamm_dancoff) {
      const auto apply = [&](const Matrix& columns) { return matrices.tamm_dancoff(columns); };
      const auto [values, vectors] =
          lowest_eigenpairs({matrices.diagonal(), apply}, count, tolerance, start);
      if (values[0] <= -doubt) return std::nullopt;
      const Vector energies = values.cwiseMax(0);
      return Roots{energies, vectors, vectors * energies.cwiseSqrt().asDiagonal(), vectors};
    }
    if (has_exchange) {
      const auto apply = [&](const Matrix& columns) { return matrices.full(columns); };
      const auto found =
          lowest_paired_roots(matrices.diagonal(), apply, count, tolerance, doubt, start);
      if (!found) return std::nullopt;
      Matrix span(found->sums.rows(), 2 * count);
      span << found->sums, found->differences;
      return Roots{found->energies, (found->sums + found->differences).colwise().normalized(),
                   found->sums * found->energies.cwiseSqrt().asDiagonal(), span};
    }
    const Vector squares = matrices.gaps().cwiseAbs2();
    const Vector scale = matrices.gaps().cwiseSqrt();
    const auto apply = [&](const Matrix& columns) -> Matrix {
      return squares.asDiagonal() * columns +
             2 * (scale.asDiagonal() * matrices.coupling(scale.asDiagonal() * columns));
    };
    const auto [values, vectors] = lowest_eigenpairs({squares, apply}, count, tolerance, start);
    if (values[0] <= -doubt) return std::nullopt;
    return Roots{values.cwiseMax(0).cwiseSqrt(), vectors, scale.asDiagonal() * vectors, vectors};
  }
};

/// The coarse grid finds the states, and the fine one converges them. Nothing where the two
/// disagree, or either meets an instability.
std::optional<Roots> roots_from_coarse_grid(ResponseMatrices& matrices, const RootSearch& search,
                                            Index count) {
  constexpr Index spare = 3;  // The fine grid may change the order.
  // In a small space the plain search is as cheap.
  if (matrices.gaps().size() < 20 * (count + spare)) return std::nullopt;
  std::optional<Roots> rough;
  matrices.use_grid(GridUse::coarse);
  try {
    rough = search(count + spare, numerics.response.coarse_excitations);
  } catch (const ConvergenceError&) {
    rough.reset();
  }
  matrices.use_grid(GridUse::fine);
  if (!rough) return std::nullopt;
  std::optional<Roots> roots = search(count, numerics.response.excitations, rough->span);
  if (roots && (roots->energies - rough->energies.head(count)).cwiseAbs().maxCoeff() <
                   numerics.response.largest_grid_effect)
    return roots;
  return std::nullopt;
}

}  // namespace

std::optional<Roots> lowest_roots(const Context& context, const AdiabaticKernel& kernel,
                                  Index count, const ExcitationOptions& options) {
  ResponseMatrices matrices(context, kernel, options.spin);
  const RootSearch search{matrices, options, !kernel.exchange.empty()};
  if (kernel.semilocal && kernel.two_point.empty() &&
      context.system().settings().accelerations.coarse_grid) {
    if (auto roots = roots_from_coarse_grid(matrices, search, count)) return roots;
  }
  return search(count, numerics.response.excitations);
}

}  // namespace oepdh::detail
