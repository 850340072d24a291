#include <fmt/format.h>
#include <pybind11/eigen.h>
#include <pybind11/stl.h>

#include "lowering.hpp"
#include "oepdh/pipeline/detail/local_semilocal.hpp"
#include "oepdh/support/numerics.hpp"
#include "oepdh/terms/density_formula.hpp"
#include "oepdh/terms/local_hybrid.hpp"

namespace oepdh::python {
namespace {

[[noreturn]] void refuse_point(const py::object& adapter, const Vector& point, bool has_value) {
  std::string message;
  call_python([&] {
    message =
        fmt::format("energy_density() of '{}' {} at {}", adapter.attr("kind").cast<std::string>(),
                    has_value ? "has a derivative that is not finite" : "is not finite",
                    adapter.attr("describe")(point).cast<std::string>());
  });
  throw InputError(message + (has_value ? ". Both branches of a where() are differentiated, so "
                                          "keep the arguments of both in range"
                                        : ""));
}

SemilocalValues evaluate_in_python(const py::object& adapter, const Matrix& variables, int order) {
  const Matrix safe = safe_variables(variables);
  SemilocalValues f;
  if (safe.cols() == 0) return {{}, safe, Matrix(safe.rows() * safe.rows(), 0)};
  call_python([&] {
    std::tie(f.energy, f.first, f.second) =
        adapter.attr("evaluate")(safe, order).cast<std::tuple<Vector, Matrix, Matrix>>();
  });
  for (Index k = 0; k < safe.cols(); ++k) {
    const double density = variables.col(k).head(safe.rows() < 7 ? 1 : 2).sum();
    const bool has_value = std::isfinite(f.energy[k]);
    const bool is_finite = has_value && f.first.col(k).allFinite() && f.second.col(k).allFinite();
    if (is_finite && density >= least_formula_density) continue;
    if (density >= numerics.grids.harmless_density) refuse_point(adapter, safe.col(k), has_value);
    f.energy[k] = 0;
    f.first.col(k).setZero();
    f.second.col(k).setZero();
  }
  return f;
}

}  // namespace

ModelTerm lower_grid_term(const py::object& adapter, ModelTerm term) {
  call_python([&] { adapter.attr("check")(); });
  const py::object ingredients = adapter.attr("ingredients");
  const Semilocal integrand{ingredients.contains("tau")     ? Family::meta_gga
                            : ingredients.contains("sigma") ? Family::gga
                                                            : Family::lda,
                            [own = share(adapter)](const Matrix& variables, int order) {
                              return evaluate_in_python(*own, variables, order);
                            },
                            true};
  const bool is_local = option_of(adapter, "potential") == "local";
  if (ingredients.contains("ex")) {
    return LocalHybrid(integrand, is_local ? Treatment::local : Treatment::density_matrix)
        .complete(std::move(term));
  }
  term.semilocal = integrand;
  term.evaluate = [integrand](const Context& context, Need /*need*/) {
    return integrate(context, integrand);
  };
  return is_local ? detail::with_local_potential(std::move(term)) : term;
}

}  // namespace oepdh::python
