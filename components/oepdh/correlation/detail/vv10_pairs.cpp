#include "oepdh/correlation/detail/vv10_pairs.hpp"

#include "oepdh/support/parallel.hpp"

namespace oepdh::detail::vv10 {
namespace {

enum Column { x, y, z, weight, charge, omega, kappa, charge_change, omega_change, kappa_change };

/// Point i of the first tile with all points j of the second. With s = g_i + g_j,
/// u_i = −∂p/∂g_i = p (1/g_i + 1/s). A leading d marks a change. One division serves a pair.
template <bool with_changes, bool with_forces>
[[gnu::always_inline]] inline void add_row(const PointTile& first, Index i,
                                           const PointTile& second) {
  const Index count = second.columns.rows();
  const double* in = second.columns.data();
  double* out = second.sums.data();
  double* d_out = out + sum_count * count;
  const auto own = first.columns.row(i);
  const double x_i = own[x], y_i = own[y], z_i = own[z];
  const double q_i = own[weight] * own[charge], dq_i = own[weight] * own[charge_change];
  const double omega_i = own[omega], d_omega_i = own[omega_change];
  const double kappa_i = own[kappa], d_kappa_i = own[kappa_change];
  double f = 0, u = 0, w = 0, fx = 0, fy = 0, fz = 0;
  double df = 0, du = 0, dw = 0, dfx = 0, dfy = 0, dfz = 0;
#pragma omp simd reduction(+ : f, u, w, fx, fy, fz, df, du, dw, dfx, dfy, dfz)
  for (Index j = 0; j < count; ++j) {
    const double rx = x_i - in[x * count + j];
    const double ry = y_i - in[y * count + j];
    const double rz = z_i - in[z * count + j];
    const double r2 = rx * rx + ry * ry + rz * rz;
    const double q_j = in[weight * count + j] * in[charge * count + j];
    const double omega_j = in[omega * count + j];
    const double g_i = omega_i * r2 + kappa_i;
    const double g_j = omega_j * r2 + in[kappa * count + j];
    const double s = g_i + g_j;
    const double p = 1 / (g_i * g_j * s);
    const double over_s = p * (g_i * g_j), over_i = p * s * g_j, over_j = p * s * g_i;
    const double u_i = p * (over_i + over_s), u_j = p * (over_j + over_s);
    const double pull = u_i * omega_i + u_j * omega_j;
    f += q_j * p;
    u += q_j * u_i;
    w += q_j * u_i * r2;
    out[kernel * count + j] += q_i * p;
    out[by_kappa * count + j] += q_i * u_j;
    out[by_omega * count + j] += q_i * u_j * r2;
    if constexpr (with_forces) {
      fx += q_j * pull * rx;
      fy += q_j * pull * ry;
      fz += q_j * pull * rz;
      out[by_place * count + j] -= q_i * pull * rx;
      out[(by_place + 1) * count + j] -= q_i * pull * ry;
      out[(by_place + 2) * count + j] -= q_i * pull * rz;
    }
    if constexpr (with_changes) {
      const double dq_j = in[weight * count + j] * in[charge_change * count + j];
      const double d_omega_j = in[omega_change * count + j];
      const double dg_i = d_omega_i * r2 + d_kappa_i;
      const double dg_j = d_omega_j * r2 + in[kappa_change * count + j];
      const double dp = -(u_i * dg_i + u_j * dg_j);
      const double shared = (dg_i + dg_j) * over_s * over_s;
      const double du_i = dp * (over_i + over_s) - p * (dg_i * over_i * over_i + shared);
      const double du_j = dp * (over_j + over_s) - p * (dg_j * over_j * over_j + shared);
      const double to_i = dq_j * u_i + q_j * du_i, to_j = dq_i * u_j + q_i * du_j;
      df += dq_j * p + q_j * dp;
      du += to_i;
      dw += to_i * r2;
      d_out[kernel * count + j] += dq_i * p + q_i * dp;
      d_out[by_kappa * count + j] += to_j;
      d_out[by_omega * count + j] += to_j * r2;
      if constexpr (with_forces) {
        const double d_pull = du_i * omega_i + u_i * d_omega_i + du_j * omega_j + u_j * d_omega_j;
        const double on_i = dq_j * pull + q_j * d_pull, on_j = dq_i * pull + q_i * d_pull;
        dfx += on_i * rx;
        dfy += on_i * ry;
        dfz += on_i * rz;
        d_out[by_place * count + j] -= on_j * rx;
        d_out[(by_place + 1) * count + j] -= on_j * ry;
        d_out[(by_place + 2) * count + j] -= on_j * rz;
      }
    }
  }
  const double all[2 * sum_count]{f, u, w, fx, fy, fz, df, du, dw, dfx, dfy, dfz};
  for (Index k = 0; k < 2 * sum_count; ++k) first.sums(i, k) += all[k];
}

OEPDH_VECTORISED void add_rows(const PointTile& first, const PointTile& second, bool with_changes,
                               bool with_forces) {
  for (Index i = 0; i < first.columns.rows(); ++i) {
    if (with_changes) {
      with_forces ? add_row<true, true>(first, i, second) : add_row<true, false>(first, i, second);
    } else {
      with_forces ? add_row<false, true>(first, i, second)
                  : add_row<false, false>(first, i, second);
    }
  }
}

}  // namespace

void add_pairs(const PointTile& first, const PointTile& second, bool with_changes,
               bool with_forces) {
  add_rows(first, second, with_changes, with_forces);
}

}  // namespace oepdh::detail::vv10
