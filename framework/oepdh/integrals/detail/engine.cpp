#include "oepdh/integrals/detail/engine.hpp"

// GCC 12 misjudges the small vectors that libint2 takes from Boost.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wstringop-overread"
#endif

#include <algorithm>
#include <cmath>
#include <libint2.hpp>
#include <mutex>
#include <stdexcept>

#include <libint2/boys.h>

#if !LIBINT2_CONSTEXPR_STATICS
#include <libint2/statics_definition.h>
#endif

namespace oepdh::detail {
namespace {

using libint2::BraKet;
using libint2::Engine;
using libint2::Operator;

// The default screening is no bound for contracted or non-spherical shells.
constexpr auto screening = libint2::ScreeningMethod::Conservative;

void start_libint() {
  static const bool started = (libint2::initialize(), true);
  static_cast<void>(started);
}

/// libint2 replaces its shared tables as engines are made, and jobs may do that side by side.
std::mutex engine_making;

libint2::Shell to_libint(const Shell& shell) {
  const libint2::svector<double> exponents(shell.exponents.begin(), shell.exponents.end());
  const libint2::svector<double> coefficients(shell.coefficients.begin(), shell.coefficients.end());
  return {exponents, {{shell.l, shell.l > 1, coefficients}}, shell.centre};
}

/// On one centre a product of primitives depends on the sum of their exponents alone. Shells that
/// share their exponents have most sums twice, and one of the two can stand for both.
void merge_equal_products(const libint2::Shell& first, const libint2::Shell& second,
                          libint2::ShellPair& pair) {
  if (first.O != second.O) return;
  using Product = libint2::ShellPair::PrimPairData;
  const auto coefficient = [&](const Product& p) {
    return first.contr[0].coeff[p.p1] * second.contr[0].coeff[p.p2];
  };
  std::vector<Product> merged;
  for (Product product : pair.primpairs) {
    const auto twin = std::ranges::find(merged, product.one_over_gamma, &Product::one_over_gamma);
    if (twin == merged.end()) {
      merged.push_back(product);
      continue;
    }
    if (product.ln_scr > twin->ln_scr) std::swap(product, *twin);
    twin->K += product.K * coefficient(product) / coefficient(*twin);
    twin->ln_scr += std::log1p(std::exp(product.ln_scr - twin->ln_scr));
  }
  pair.primpairs = std::move(merged);
}

Operator to_libint(const TwoBody& kind) {
  if (kind.contact) return Operator::delta;
  if (kind.interaction.range == Range::full) return Operator::coulomb;
  return kind.interaction.range == Range::erf ? Operator::erf_coulomb : Operator::erfc_coulomb;
}

// Naming only the instantiations that we call keeps the rest of libint2's table uncompiled.
template <BraKet braket, std::size_t order>
Engine::compute2_ptr_type routine(Operator oper) {
  if constexpr (braket == BraKet::xs_xx) {
    if (oper == Operator::delta) return &Engine::compute2<Operator::delta, braket, order>;
  }
  if (oper == Operator::erf_coulomb) return &Engine::compute2<Operator::erf_coulomb, braket, order>;
  if (oper == Operator::erfc_coulomb)
    return &Engine::compute2<Operator::erfc_coulomb, braket, order>;
  return &Engine::compute2<Operator::coulomb, braket, order>;
}

}  // namespace

struct EngineShells::Data {
  std::vector<libint2::Shell> shells;
  std::vector<std::pair<int, int>> pairs;
  std::vector<libint2::ShellPair> pair_data;
  std::vector<libint2::ShellPair> single_data;  // Each shell with the unit function.
  std::size_t primitives = 1;
  int l = 0;
};

EngineShells::EngineShells(const BasisSet& basis, const std::vector<std::pair<int, int>>& pairs,
                           double precision) {
  start_libint();
  auto data = std::make_shared<Data>();
  const double log_precision = std::log(precision);
  for (const Shell& shell : basis.shells) {
    data->shells.push_back(to_libint(shell));
    data->single_data.emplace_back(data->shells.back(), libint2::Shell::unit(), -700.0, screening);
    data->primitives = std::max(data->primitives, shell.exponents.size());
    data->l = std::max(data->l, shell.l);
  }
  data->pairs = pairs;
  data->pair_data.reserve(pairs.size());
  for (const auto& [first, second] : pairs) {
    data->pair_data.emplace_back(data->shells[first], data->shells[second], log_precision,
                                 screening);
    merge_equal_products(data->shells[first], data->shells[second], data->pair_data.back());
  }
  data_ = std::move(data);
}

EngineShells EngineShells::cartesian(const std::vector<Shell>& shells) {
  EngineShells result(BasisSet{});
  auto data = std::make_shared<Data>();
  for (const Shell& shell : shells) {
    const libint2::svector<double> exponents(shell.exponents.begin(), shell.exponents.end());
    const libint2::svector<double> factors(shell.coefficients.begin(), shell.coefficients.end());
    data->shells.push_back({exponents, {{shell.l, false, factors}}, shell.centre, false});
    data->primitives = std::max(data->primitives, exponents.size());
    data->l = std::max(data->l, shell.l);
  }
  result.data_ = std::move(data);
  return result;
}

struct OneBodyEngine::Data {
  std::shared_ptr<const EngineShells::Data> shells;
  Engine engine;
  int skipped = 0;
};

OneBodyEngine::OneBodyEngine(OneBody kind, const EngineShells& shells, const Molecule& molecule) {
  constexpr std::array operators{Operator::overlap, Operator::kinetic, Operator::nuclear,
                                 Operator::emultipole1};
  const Operator oper = operators[static_cast<std::size_t>(kind)];
  const std::lock_guard lock(engine_making);
  // The multipole engine gives the overlap first.
  data_ = std::make_shared<Data>(Data{shells.data_,
                                      Engine(oper, shells.data_->primitives, shells.data_->l),
                                      kind == OneBody::position ? 1 : 0});
  if (kind != OneBody::nuclear_attraction) return;
  std::vector<std::pair<double, Position>> charges;
  charges.reserve(molecule.atoms.size());
  for (const Atom& atom : molecule.atoms) {
    charges.emplace_back(atom.nuclear_charge(), atom.position);
  }
  data_->engine.set_params(charges);
}

const double* const* OneBodyEngine::compute(int first, int second) {
  const auto& shells = data_->shells->shells;
  return data_->engine.compute1(shells[first], shells[second]).data() + data_->skipped;
}

struct TwoBodyEngine::Data {
  std::shared_ptr<const EngineShells::Data> bra;
  std::shared_ptr<const EngineShells::Data> ket;
  Engine::compute2_ptr_type compute = nullptr;
  Engine engine;

  template <BraKet braket>
  static std::shared_ptr<Data> make(const TwoBody& kind, const EngineShells& bra,
                                    const EngineShells& ket) {
    if (braket == BraKet::xs_xx && kind.derivatives)
      throw std::logic_error("the engine has no derivatives of three-centre integrals");
    const Operator oper = to_libint(kind);
    const std::size_t primitives = std::max(bra.data_->primitives, ket.data_->primitives);
    const int l = std::max(bra.data_->l, ket.data_->l);
    const auto engine = [&](auto parameters) {
      return Engine(oper, primitives, l, kind.derivatives ? 1 : 0, kind.precision, parameters,
                    braket, screening);
    };
    const std::lock_guard lock(engine_making);
    const bool attenuated = oper == Operator::erf_coulomb || oper == Operator::erfc_coulomb;
    constexpr std::size_t highest_order = braket == BraKet::xs_xx ? 0 : 1;
    return std::make_shared<Data>(
        Data{bra.data_, ket.data_,
             kind.derivatives ? routine<braket, highest_order>(oper) : routine<braket, 0>(oper),
             attenuated ? engine(kind.interaction.mu) : engine(libint2::default_params(oper))});
  }
};

TwoBodyEngine::TwoBodyEngine(const TwoBody& kind, const EngineShells& shells)
    : data_(Data::make<BraKet::xx_xx>(kind, shells, shells)) {}

TwoBodyEngine::TwoBodyEngine(const TwoBody& kind, const EngineShells& auxiliary,
                             const EngineShells& shells)
    : data_(Data::make<BraKet::xs_xx>(kind, auxiliary, shells)) {}

TwoBodyEngine TwoBodyEngine::metric(const TwoBody& kind, const EngineShells& auxiliary) {
  return TwoBodyEngine(Data::make<BraKet::xs_xs>(kind, auxiliary, auxiliary));
}

const double* TwoBodyEngine::four_centre(int bra_pair, int ket_pair) {
  const EngineShells::Data& set = *data_->ket;
  const auto [p, q] = set.pairs[bra_pair];
  const auto [r, s] = set.pairs[ket_pair];
  return (data_->engine.*data_->compute)(set.shells[p], set.shells[q], set.shells[r], set.shells[s],
                                         &set.pair_data[bra_pair], &set.pair_data[ket_pair])[0];
}

const double* TwoBodyEngine::three_centre(int auxiliary_shell, int pair) {
  const EngineShells::Data& auxiliary = *data_->bra;
  const EngineShells::Data& set = *data_->ket;
  const auto [r, s] = set.pairs[pair];
  return (data_->engine.*data_->compute)(
      auxiliary.shells[auxiliary_shell], libint2::Shell::unit(), set.shells[r], set.shells[s],
      &auxiliary.single_data[auxiliary_shell], &set.pair_data[pair])[0];
}

const double* TwoBodyEngine::two_centre(int first, int second) {
  const EngineShells::Data& set = *data_->bra;
  const libint2::Shell& unit = libint2::Shell::unit();
  return (data_->engine.*data_->compute)(set.shells[first], unit, set.shells[second], unit,
                                         &set.single_data[first], &set.single_data[second])[0];
}

const double* const* TwoBodyEngine::blocks() const { return data_->engine.results().data(); }

std::size_t engine_bytes(std::size_t primitives) {
  return primitives * primitives * primitives * primitives * sizeof(Libint_t);
}

void boys_functions(int highest, double t, double* values) {
  static const libint2::FmEval_Chebyshev7<double> table(3 * max_angular_momentum);
  table.eval(values, t, highest);
}

}  // namespace oepdh::detail
