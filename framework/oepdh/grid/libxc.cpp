#include "oepdh/grid/libxc.hpp"

#include <fmt/format.h>
#include <xc.h>
#include <xc_funcs.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>

#include "oepdh/grid/detail/libxc_call.hpp"
#include "oepdh/grid/detail/libxc_limits.hpp"
#include "oepdh/grid/detail/pmgb06.hpp"
#include "oepdh/support/detail/suggest.hpp"
#include "oepdh/support/errors.hpp"
#include "oepdh/support/numerics.hpp"

namespace oepdh {
namespace {

int libxc_number(const std::string& name) {
  if (name.empty())
    throw InputError(R"(a libxc term needs a name, such as functional = "gga_x_b88")");
  const int number = xc_functional_get_number(name.c_str());
  if (number > 0) return number;
  throw InputError(detail::unknown_name("libxc functional", name, libxc_names()));
}

/// Whether libxc evaluates a functional as a weighted sum of others, and by nothing else.
bool is_sum_of_parts(const xc_func_type& functional) {
  const xc_func_info_type& info = *functional.info;
  return functional.mix_coef != nullptr && !info.lda && !info.gga && !info.mgga;
}

/// As LibxcMakeup::is_composite().
bool is_composite(const xc_func_info_type& info) {
  return detail::is_libxc_hybrid(info) || detail::needs_nonlocal_correlation(info);
}

bool has_part(const xc_func_type& functional, LibxcPart part) {
  const auto belongs = [&](const xc_func_type* one) {
    return (one->info->kind == XC_CORRELATION) == (part == LibxcPart::correlation);
  };
  if (!is_composite(*functional.info) || !is_sum_of_parts(functional)) {
    return belongs(&functional);
  }
  return std::any_of(functional.func_aux, functional.func_aux + functional.n_func_aux, belongs);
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
    if (*found != key && parameters.contains(*found)) {
      throw InputError("'{}' and '{}' are one parameter of {}; give one of them", key, *found,
                       name);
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
      const double threshold = std::min(form->dens_threshold, numerics.grids.libxc_density);
      xc_func_set_dens_threshold(form.get(), threshold);
      xc_func_set_sigma_threshold(form.get(), std::pow(threshold, 4.0 / 3));
      set_parameters(*form, name, parameters);
    }
  }

  [[nodiscard]] const xc_func_info_type& info() const { return *forms_[0]->info; }

  [[nodiscard]] const xc_func_type& functional() const { return *forms_[0]; }

  [[nodiscard]] Family family() const {
    if ((info().family & (XC_FAMILY_LDA | XC_FAMILY_HYB_LDA)) != 0) return Family::lda;
    return (info().family & (XC_FAMILY_GGA | XC_FAMILY_HYB_GGA)) != 0 ? Family::gga
                                                                      : Family::meta_gga;
  }

  [[noreturn]] void refuse(const std::string& reason) const {
    throw InputError("the libxc functional '" + name_ + "' " + reason);
  }

  void require_usable() const {
    if (const std::string obstacle = detail::libxc_obstacle(functional()); !obstacle.empty())
      refuse(obstacle);
  }

  /// Of a sum of parts, gives those of the other kind the weight 0.
  void keep_only(LibxcPart part) {
    for (const Handle& form : forms_) {
      for (int k = 0; is_sum_of_parts(*form) && k < form->n_func_aux; ++k) {
        const bool is_correlation = form->func_aux[k]->info->kind == XC_CORRELATION;
        if (is_correlation != (part == LibxcPart::correlation)) form->mix_coef[k] = 0;
      }
    }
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
      if (!(density < numerics.grids.harmless_density)) {
        throw InputError("libxc's '{}' is not finite at a density of {:.3g}; check its parameters",
                         name_, density);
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
  const std::string warning = detail::libxc_warning(forms.functional());
  return {forms.family(),
          [forms](const Matrix& variables, int order) { return forms.evaluate(variables, order); },
          forms.info().kind == XC_EXCHANGE_CORRELATION || detail::is_libxc_hybrid(forms.info()),
          warning.empty() ? ""
                          : fmt::format("the libxc functional '{}' {}",
                                        detail::libxc_name(forms.info()), warning)};
}

}  // namespace

Semilocal libxc_functional(const std::string& name, const LibxcParameters& parameters,
                           LibxcPart part) {
  const LibxcForms forms(name, parameters);
  if (detail::is_libxc_hybrid(forms.info())) {
    forms.refuse(
        "is a hybrid with exact exchange of its own; give its name as the recipe, or to `extends`");
  }
  forms.require_usable();
  if (detail::needs_nonlocal_correlation(forms.info())) {
    forms.refuse(
        "has VV10 nonlocal correlation of its own; give its name as the recipe, or to `extends`, "
        "or set hybrid_part = true for its semilocal part alone");
  }
  if (part == LibxcPart::exchange && forms.info().kind == XC_CORRELATION) {
    forms.refuse("is correlation; put it under [[correlation]]");
  }
  if (part == LibxcPart::correlation && forms.info().kind == XC_EXCHANGE) {
    forms.refuse("is exchange; put it under [[exchange]]");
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

std::optional<LibxcMakeup> libxc_makeup(const std::string& name) {
  if (xc_functional_get_number(name.c_str()) <= 0) return std::nullopt;
  const LibxcForms forms(name, {});
  forms.require_usable();
  const xc_func_type& functional = forms.functional();
  const func_reference_type* paper = forms.info().refs[0];
  LibxcMakeup makeup{.name = detail::libxc_name(forms.info()),
                     .description = forms.info().name,
                     .citation = paper ? paper->ref : "",
                     .is_hybrid = detail::is_libxc_hybrid(forms.info()),
                     .has_exchange = has_part(functional, LibxcPart::exchange),
                     .has_correlation = has_part(functional, LibxcPart::correlation),
                     .needs_dispersion = detail::needs_dispersion(functional)};
  if (detail::needs_nonlocal_correlation(forms.info())) {
    makeup.nonlocal_b = functional.nlc_b;
    makeup.nonlocal_c = functional.nlc_C;
  }
  if (!makeup.is_hybrid) return makeup;
  // libxc's α is the weight at all ranges, and β adds to it at short range.
  makeup.mu = functional.cam_omega;
  makeup.long_range = functional.cam_alpha;
  makeup.short_range = functional.cam_alpha + functional.cam_beta;
  return makeup;
}

Semilocal libxc_hybrid_part(const std::string& name, LibxcPart part) {
  LibxcForms forms(name, {});
  forms.require_usable();
  if (!is_composite(forms.info())) forms.refuse("is no hybrid; leave out hybrid_part");
  if (!has_part(forms.functional(), part)) {
    forms.refuse(part == LibxcPart::correlation ? "has no correlation apart from its exchange"
                                                : "has no semilocal exchange");
  }
  forms.keep_only(part);
  return as_semilocal(forms);
}

Semilocal libxc_term(const std::string& name, const LibxcParameters& parameters, LibxcPart part,
                     bool hybrid_part) {
  if (!hybrid_part) return libxc_functional(name, parameters, part);
  if (parameters.empty()) return libxc_hybrid_part(name, part);
  throw InputError(
      "the parameters of a hybrid cannot be set, for its exact exchange would not follow them; "
      "build it from its parts, as the recipe cam-b3lyp does");
}

std::optional<double> libxc_range(const std::string& name, const LibxcParameters& parameters) {
  for (const char* key : {"_omega", "omega"}) {
    if (parameters.contains(key)) return parameters.at(key);
  }
  // Hybrids and short-range functionals alike keep it there.
  const double mu = LibxcForms(name, parameters).functional().cam_omega;
  return mu == 0 ? std::nullopt : std::optional(mu);
}

std::vector<std::string> libxc_names() {
  std::vector<std::string> buffers(xc_number_of_functionals(),
                                   std::string(xc_maximum_name_length() + 1, '\0'));
  std::vector<char*> pointers;
  for (std::string& buffer : buffers) pointers.push_back(buffer.data());
  xc_available_functional_names(pointers.data());
  return {pointers.begin(), pointers.end()};
}

std::string libxc_version() { return xc_version_string(); }

}  // namespace oepdh
