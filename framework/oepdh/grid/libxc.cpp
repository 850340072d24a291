#include "oepdh/grid/libxc.hpp"

#include <fmt/format.h>
#include <xc.h>
#include <xc_funcs.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>

#include "oepdh/grid/detail/libxc_call.hpp"
#include "oepdh/grid/detail/pmgb06.hpp"
#include "oepdh/support/detail/suggest.hpp"
#include "oepdh/support/errors.hpp"

namespace oepdh {
namespace {

/// A larger threshold cuts the potential's tail, which shifts diffuse virtual levels.
constexpr double density_threshold = 1e-15;
/// Some functionals overflow above their threshold. Below this density that is harmless.
constexpr double harmless_density = 1e-9;

int libxc_number(const std::string& name) {
  if (name.empty())
    throw InputError(R"(a libxc term needs a name, such as functional = "gga_x_b88")");
  const int number = xc_functional_get_number(name.c_str());
  if (number > 0) return number;
  std::vector<std::string> buffers(xc_number_of_functionals(),
                                   std::string(xc_maximum_name_length() + 1, '\0'));
  std::vector<char*> pointers;
  for (std::string& buffer : buffers) pointers.push_back(buffer.data());
  xc_available_functional_names(pointers.data());
  throw InputError(
      detail::unknown_name("libxc functional", name, {pointers.begin(), pointers.end()}));
}

/// Why we cannot use all of a functional; empty when we can.
std::string libxc_obstacle(const xc_func_info_type& info, LibxcPart part) {
  if (info.family >= XC_FAMILY_HYB_GGA) {
    return "is a hybrid with exact exchange of its own; build it from an `exact` term and its "
           "semilocal parts";
  }
  if (info.family > XC_FAMILY_MGGA) return "is no LDA, GGA or meta-GGA; choose one that is";
  if ((info.flags & XC_FLAGS_VV10) != 0) {
    return "needs VV10 nonlocal correlation, which oepdh lacks; choose a purely semilocal one";
  }
  if ((info.flags & XC_FLAGS_NEEDS_LAPLACIAN) != 0) {
    return "needs the Laplacian of the density, which oepdh lacks; choose one that uses τ alone";
  }
  if ((info.flags & XC_FLAGS_3D) == 0) return "is not for three dimensions; choose one that is";
  if ((info.flags & XC_FLAGS_HAVE_EXC) == 0 || (info.flags & XC_FLAGS_HAVE_VXC) == 0) {
    return "is a model potential without an energy; choose one that has both";
  }
  if (info.kind == XC_KINETIC) return "is a kinetic energy; choose exchange or correlation";
  if (part == LibxcPart::exchange && info.kind == XC_CORRELATION) {
    return "is correlation; put it under [[correlation]]";
  }
  if (part == LibxcPart::correlation && info.kind == XC_EXCHANGE) {
    return "is exchange; put it under [[exchange]]";
  }
  return {};
}

void set_parameters(xc_func_type& functional, const std::string& name,
                    const LibxcParameters& parameters) {
  if (parameters.empty()) return;
  // libxc resets the others when one is set by name, so they are set together.
  std::vector<std::string> names;
  std::vector<double> values;
  for (int k = 0; k < xc_func_info_get_n_ext_params(functional.info); ++k) {
    names.emplace_back(xc_func_info_get_ext_params_name(functional.info, k));
    values.push_back(xc_func_info_get_ext_params_default_value(functional.info, k));
  }
  if (names.empty()) throw InputError("the libxc functional '" + name + "' has no parameters");
  for (const auto& [key, value] : parameters) {
    auto found = std::find(names.begin(), names.end(), key);
    if (found == names.end()) found = std::find(names.begin(), names.end(), "_" + key);
    if (found == names.end()) {
      throw InputError(detail::unknown_name("parameter of " + name, key, names));
    }
    // libxc divides by a range parameter of exactly 0.
    values[found - names.begin()] = *found == "_omega" && value == 0 ? 1e-12 : value;
  }
  xc_func_set_ext_params(&functional, values.data());
}

/// The closed-shell and the spin-polarised form of one functional.
class LibxcForms {
 public:
  LibxcForms(const std::string& name, const LibxcParameters& parameters) : name_(name) {
    const int number = libxc_number(name);
    for (int spins = 1; spins <= 2; ++spins) {
      Handle& form = forms_[spins - 1] = Handle(xc_func_alloc(), release);
      xc_func_init(form.get(), number, spins);
      const double threshold = std::min(form->dens_threshold, density_threshold);
      xc_func_set_dens_threshold(form.get(), threshold);
      xc_func_set_sigma_threshold(form.get(), std::pow(threshold, 4.0 / 3));
      set_parameters(*form, name, parameters);
    }
  }

  [[nodiscard]] const xc_func_info_type& info() const { return *forms_[0]->info; }

  [[nodiscard]] Family family() const {
    if (info().family == XC_FAMILY_LDA) return Family::lda;
    return info().family == XC_FAMILY_GGA ? Family::gga : Family::meta_gga;
  }

  [[nodiscard]] SemilocalValues evaluate(const Matrix& variables, int order) const {
    if (order > 1 && (info().flags & XC_FLAGS_HAVE_FXC) == 0) {
      throw InputError("libxc has no second derivatives of '" + name_ + "'; choose another");
    }
    const Index spins = variables.rows() == 3 ? 1 : 2;
    SemilocalValues values = detail::call_libxc(*forms_[spins - 1], family(), variables, order);
    if (std::isfinite(values.energy.sum() + values.first.sum() + values.second.sum()))
      return values;
    for (Index k = 0; k < variables.cols(); ++k) {
      const double all = values.energy[k] + values.first.col(k).sum() + values.second.col(k).sum();
      if (std::isfinite(all)) continue;
      const double density = variables.col(k).head(spins).sum();
      if (!(density < harmless_density)) {
        throw InputError(
            fmt::format("libxc's '{}' is not finite at a density of {:.3g}; check its parameters",
                        name_, density));
      }
      values.energy[k] = 0;
      values.first.col(k).setZero();
      values.second.col(k).setZero();
    }
    return values;
  }

 private:
  using Handle = std::shared_ptr<xc_func_type>;

  static void release(xc_func_type* functional) {
    xc_func_end(functional);
    xc_func_free(functional);
  }

  std::string name_;
  std::array<Handle, 2> forms_;
};

Semilocal as_semilocal(const LibxcForms& forms) {
  return {forms.family(),
          [forms](const Matrix& variables, int order) { return forms.evaluate(variables, order); },
          forms.info().kind == XC_EXCHANGE_CORRELATION};
}

}  // namespace

Semilocal libxc_functional(const std::string& name, const LibxcParameters& parameters,
                           LibxcPart part) {
  const LibxcForms forms(name, parameters);
  if (const std::string obstacle = libxc_obstacle(forms.info(), part); !obstacle.empty()) {
    throw InputError("the libxc functional '" + name + "' " + obstacle);
  }
  if (forms.info().number != XC_LDA_C_PMGB06) return as_semilocal(forms);
  const double mu = parameters.empty() ? xc_func_info_get_ext_params_default_value(&forms.info(), 0)
                                       : parameters.begin()->second;
  return detail::mended_pmgb06(
      [&](double omega) {
        return as_semilocal(LibxcForms(name, {{"_omega", omega}}));
      },
      mu);
}

std::string libxc_version() { return xc_version_string(); }

}  // namespace oepdh
