#include "oepdh/terms/detail/local_hybrid/block.hpp"

#include <fmt/format.h>

#include "oepdh/pipeline/detail/semilocal_pass.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/linear_algebra.hpp"
#include "oepdh/terms/detail/local_hybrid/pairs.hpp"

namespace oepdh::detail {

FittedOrbitals::FittedOrbitals(const Context& context, bool functions)
    : with_functions(functions), occupied(weighted_occupied(context)), fits(occupied.size()) {
  for (int s = 0; s < context.channel_count(); ++s) {
    if (occupied[s].cols() == 0) continue;
    fits[s] = with_functions
                  ? fit_half_transformed(context.system(), context.own_half_transformed(s),
                                         occupied[s].cols())
                  : fit_occupied_pairs(context, s, FitCharges::all);
  }
}

ExchangeBlock::ExchangeBlock(const FittedOrbitals& fitted, const GridBlock& block,
                             const Matrix& values, const Matrix& charges)
    : orbitals(fitted.occupied.size()),
      potentials(orbitals.size()),
      exchanged(orbitals.size()),
      rows(Matrix::Zero(std::ssize(orbitals), block.points.rows())) {
  for (Index s = 0; s < rows.rows(); ++s) {
    const Matrix& occupied = fitted.occupied[s];
    if (occupied.cols() == 0) continue;
    orbitals[s] =
        product(values.topRows(rows.cols()), occupied(block.functions, Eigen::indexing::all));
    potentials[s] = product_nt(charges, fitted.fits[s]);
    exchanged[s] = fitted.with_functions ? exchange_on_functions(orbitals[s], potentials[s])
                                         : exchange_on_orbitals(orbitals[s], potentials[s]);
    const Matrix own = fitted.with_functions ? product(exchanged[s], occupied) : exchanged[s];
    rows.row(s) = (rows.rows() == 1 ? -1 : -0.5) * own.cwiseProduct(orbitals[s]).rowwise().sum();
  }
}

IntegrandBlock::IntegrandBlock(const Semilocal& integrand, SpinMatrices of_spins,
                               const Matrix& exchange, int order)
    : family(integrand.family),
      densities(std::move(of_spins)),
      variables(semilocal_variables(densities, densities)) {
  Matrix all(variables.rows() + exchange.rows(), variables.cols());
  all.topRows(variables.rows()) = variables;
  all.bottomRows(exchange.rows()) = exchange;
  values = order > 1 ? evaluate_to_second_order(integrand, all) : integrand.evaluate(all, 1);
  if (values.energy.size() != all.cols() || values.first.rows() != all.rows() ||
      values.first.cols() != all.cols()) {
    throw PolicyError(fmt::format(
        "a local hybrid's integrand must give an energy for each point, and there a derivative by "
        "each of its {} variables",
        all.rows()));
  }
}

Vector IntegrandBlock::mixing(Index channel) const {
  return values.first.row(variables.rows() + channel);
}

Semilocal IntegrandBlock::at_fixed_exchange() const {
  return {family, [this](const Matrix& /*variables*/, int order) {
            const Index rows = variables.rows();
            SemilocalValues own{values.energy, values.first.topRows(rows),
                                Matrix(order > 1 ? rows * rows : 0, variables.cols())};
            for (Index v = 0; order > 1 && v < rows; ++v) {
              own.second.middleRows(v * rows, rows) =
                  values.second.middleRows(v * values.first.rows(), rows);
            }
            return own;
          }};
}

}  // namespace oepdh::detail
