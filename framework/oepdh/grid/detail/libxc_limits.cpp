#include "oepdh/grid/detail/libxc_limits.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <memory>

#include "oepdh/support/detail/strings.hpp"

namespace oepdh::detail {
namespace {

/// These give other energies in libxc 7 than in 5.2.3.
constexpr std::string_view changed_functionals =
    "mgga_c_revscan lda_c_karasiev lda_c_karasiev_mod mgga_c_rregtm gga_x_herman gga_x_hcth_a "
    "gga_c_wi gga_x_lag lda_c_rpa lda_c_gk72 gga_c_sg4 gga_c_zvpbeloc gga_c_op_pw91 gga_x_fd_lb94 "
    "gga_x_fd_revlb94 gga_x_ssb_sw mgga_xc_otpss_d";
/// And so do these hybrids, or they do not converge: see tests/cross_check/hybrids.py.
constexpr std::string_view changed_hybrids =
    "hyb_gga_xc_hjs_b88 hyb_mgga_xc_b0kcis hyb_mgga_xc_x1b95 hyb_mgga_xc_xb1k";

bool is_named_in(std::string_view list, const xc_func_type& functional) {
  return std::ranges::count(split(list), libxc_name(*functional.info)) > 0;
}

bool has_changed(const xc_func_type& functional) {
  if (XC_MAJOR_VERSION >= 7) return false;
  return is_named_in(changed_functionals, functional) || is_named_in(changed_hybrids, functional) ||
         std::any_of(functional.func_aux, functional.func_aux + functional.n_func_aux,
                     [](const xc_func_type* part) { return has_changed(*part); });
}

}  // namespace

bool needs_dispersion(const xc_func_type& functional) {
  const std::string name = libxc_name(*functional.info);
  return std::ranges::any_of(std::array{"_d", "_d3", "_3c", "vdw"},
                             [&](const char* ending) { return name.ends_with(ending); });
}

std::string libxc_name(const xc_func_info_type& info) {
  const std::unique_ptr<char, void (*)(void*)> name(xc_functional_get_name(info.number), std::free);
  return name ? name.get() : "";
}

std::string libxc_obstacle(const xc_func_type& functional) {
  const xc_func_info_type& info = *functional.info;
  if (info.family > XC_FAMILY_MGGA && !is_libxc_hybrid(info)) {
    return "is no LDA, GGA or meta-GGA; choose one that is";
  }
  if ((info.flags & (XC_FLAGS_HYB_CAMY | XC_FLAGS_HYB_LCY)) != 0) {
    return "parts its ranges by a Yukawa potential, which oepdh lacks; choose one that uses erf";
  }
  if (is_libxc_hybrid(info) && has_changed(functional)) {
    return "is faulty in, or was changed after, libxc " XC_VERSION
           ", which oepdh uses, and would not give the "
           "energies of other programs; choose another";
  }
  // libxc's flag does not tell the revised kernel from the first, but its names do.
  if (needs_nonlocal_correlation(info) && libxc_name(info).find("rvv10") != std::string::npos) {
    return "needs rVV10, whose kernel oepdh lacks; choose one that uses VV10";
  }
  if ((info.flags & XC_FLAGS_NEEDS_LAPLACIAN) != 0) {
    return "needs the Laplacian of the density, which oepdh lacks; choose one that uses τ alone";
  }
  if ((info.flags & XC_FLAGS_3D) == 0) return "is not for three dimensions; choose one that is";
  if ((info.flags & XC_FLAGS_HAVE_EXC) == 0 || (info.flags & XC_FLAGS_HAVE_VXC) == 0) {
    return "is a model potential without an energy; choose one that has both";
  }
  if (info.kind == XC_KINETIC) return "is a kinetic energy; choose exchange or correlation";
  return {};
}

std::string libxc_warning(const xc_func_type& functional) {
  if (has_changed(functional)) {
    return "was changed after libxc " XC_VERSION ", which oepdh uses, and may be wrong in it";
  }
  if ((functional.info->flags & XC_FLAGS_DEVELOPMENT) != 0) {
    return "is marked as in development by libxc, and may be wrong";
  }
  if (needs_dispersion(functional)) {
    return "was fitted with a dispersion correction, which libxc's functional does not hold";
  }
  return {};
}

}  // namespace oepdh::detail
