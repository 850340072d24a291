#pragma once

#include <xc.h>

#include <string>

namespace oepdh::detail {

/// Why we cannot use a functional, as the end of a sentence that names it; empty when we can.
std::string libxc_obstacle(const xc_func_type& functional);

/// What a user of it must be told, in the same form; empty when there is nothing.
std::string libxc_warning(const xc_func_type& functional);

/// libxc's flags do not say so, but its names do.
bool needs_dispersion(const xc_func_type& functional);

/// In lower case.
std::string libxc_name(const xc_func_info_type& info);

inline bool is_libxc_hybrid(const xc_func_info_type& info) {
  return info.family >= XC_FAMILY_HYB_GGA;
}

inline bool needs_nonlocal_correlation(const xc_func_info_type& info) {
  return (info.flags & XC_FLAGS_VV10) != 0;
}

}  // namespace oepdh::detail
