# Checks what the code assumes of libint2 and OpenBLAS, so that another build of them fails here and
# not with a wrong number.

include(CheckCXXSourceCompiles)
include(CheckCXXSourceRuns)

block()
  set(CMAKE_REQUIRED_QUIET ON)
  set(CMAKE_REQUIRED_LIBRARIES oepdh::libint)
  check_cxx_source_compiles([[
    #include <libint2/config.h>
    #include <libint2/libint2_params.h>
    static_assert(LIBINT_MAJOR_VERSION == 2 && LIBINT_MINOR_VERSION >= 7);
    static_assert(LIBINT2_MAX_AM_eri >= 5 && LIBINT2_MAX_AM_3eri >= 5 && LIBINT2_MAX_AM_2eri >= 5);
    static_assert(LIBINT2_MAX_AM_eri1 >= 4 && LIBINT2_MAX_AM_2eri1 >= 5);
    static_assert(LIBINT2_MAX_AM_elecpot >= 5 && LIBINT2_MAX_AM_1emultipole >= 5);
    static_assert(LIBINT_CGSHELL_ORDERING == LIBINT_CGSHELL_ORDERING_STANDARD);
    static_assert(LIBINT_SHGSHELL_ORDERING == LIBINT_SHGSHELL_ORDERING_STANDARD);
    int main() {}
  ]] OEPDH_LIBINT_FITS)
  if(NOT OEPDH_LIBINT_FITS)
    unset(OEPDH_LIBINT_FITS CACHE)
    message(FATAL_ERROR
      "The libint2 in ${OEPDH_LIBINT_INCLUDE_DIR} does not fit. oepdh needs version 2.7 or later in "
      "the standard orderings, with one-body and two-, three- and four-centre integrals through "
      "l = 5, and first derivatives of the last three. Debian 12's libint2-dev is such a build.")
  endif()

  set(CMAKE_REQUIRED_LIBRARIES oepdh::openblas)
  if(NOT CMAKE_CROSSCOMPILING)
    check_cxx_source_runs([[
      #include <cstring>
      extern "C" int openblas_get_parallel();
      extern "C" char* openblas_get_config();
      int main() { return openblas_get_parallel() != 2 || std::strstr(openblas_get_config(), "64BITINT"); }
    ]] OEPDH_OPENBLAS_FITS)
    if(NOT OEPDH_OPENBLAS_FITS)
      unset(OEPDH_OPENBLAS_FITS CACHE)
      message(FATAL_ERROR
        "${OEPDH_OPENBLAS_LIBRARY} is not OpenBLAS's OpenMP build with 32-bit integers. Install "
        "libopenblas-openmp-dev, or name such a build with -DOEPDH_OPENBLAS_LIBRARY=FILE.")
    endif()
  endif()
endblock()
