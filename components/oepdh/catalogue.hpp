#pragma once

#include <boost/hana/tuple.hpp>
#include <boost/hana/type.hpp>

#include "oepdh/correlation/formula.hpp"
#include "oepdh/correlation/libxc.hpp"
#include "oepdh/correlation/mp2.hpp"
#include "oepdh/correlation/rpa.hpp"
#include "oepdh/correlation/singles.hpp"
#include "oepdh/correlation/vv10.hpp"
#include "oepdh/dispersion/d3bj.hpp"
#include "oepdh/dispersion/d4.hpp"
#include "oepdh/exchange/exact.hpp"
#include "oepdh/exchange/formula.hpp"
#include "oepdh/exchange/libxc.hpp"
#include "oepdh/expander/coulomb.hpp"
#include "oepdh/expander/gaussian.hpp"
#include "oepdh/homo_condition/constraint.hpp"
#include "oepdh/homo_condition/none.hpp"
#include "oepdh/homo_condition/shift.hpp"
#include "oepdh/kernel/hartree.hpp"
#include "oepdh/kernel/libxc.hpp"
#include "oepdh/kernel/none.hpp"
#include "oepdh/kernel/own.hpp"
#include "oepdh/reference/fermi_amaldi.hpp"
#include "oepdh/reference/lhf.hpp"
#include "oepdh/reference/none.hpp"
#include "oepdh/reference/slater.hpp"
#include "oepdh/regularizer/smoothing.hpp"
#include "oepdh/regularizer/tikhonov.hpp"
#include "oepdh/regularizer/trushin_goerling.hpp"
#include "oepdh/regularizer/tsvd.hpp"

/// Every policy, by slot. The first of an OEP slot is its default.
namespace oepdh::catalogue {

using boost::hana::tuple_t;

inline constexpr auto exchange = tuple_t<ExactExchange, LibxcExchange, FormulaExchange>;
inline constexpr auto correlation =
    tuple_t<Mp2, Singles, LibxcCorrelation, Rpa, FormulaCorrelation, Vv10>;
inline constexpr auto reference = tuple_t<Slater, LocalizedHartreeFock, FermiAmaldi, NoReference>;
inline constexpr auto expander = tuple_t<GaussianExpander, CoulombExpander>;
inline constexpr auto regularizer = tuple_t<Tsvd, Tikhonov, Smoothing, TrushinGoerling>;
inline constexpr auto homo_condition = tuple_t<HomoShift, HomoConstraint, NoHomoCondition>;
inline constexpr auto kernel = tuple_t<LibxcKernel, HartreeKernel, NoKernel, OwnKernel>;
inline constexpr auto dispersion = tuple_t<D3bj, D4>;

}  // namespace oepdh::catalogue
