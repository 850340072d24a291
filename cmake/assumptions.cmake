# Checks what the code assumes of libint2 and BLAS, so that another build of them fails here and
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
      "The libint2 in ${oepdh_libint_folder} does not fit. oepdh needs version 2.7 or later in "
      "the standard orderings, with one-body and two-, three- and four-centre integrals through "
      "l = 5, and first derivatives of the last three. Debian's and conda-forge's builds are such.")
  endif()

  # A library with 64-bit integers reads each pair of ours as one negative number.
  set(CMAKE_REQUIRED_LIBRARIES oepdh::blas)
  if(NOT CMAKE_CROSSCOMPILING)
    check_cxx_source_runs([[
      extern "C" double ddot_(const int*, const double*, const int*, const double*, const int*);
      extern "C" void dpotrf_(const char*, const int*, double*, const int*, int*, unsigned long);
      int main() {
        int one[2] = {1, -1}, info[2] = {};
        double x = 4;
        if (ddot_(one, &x, one, &x, one) != 16) return 1;
        dpotrf_("L", one, &x, one, info, 1);
        return x != 2;
      }
    ]] OEPDH_BLAS_FITS)
    if(NOT OEPDH_BLAS_FITS)
      unset(OEPDH_BLAS_FITS CACHE)
      message(FATAL_ERROR
        "${OEPDH_OPENBLAS_LIBRARY} ${LAPACK_LIBRARIES} does not run as a BLAS and LAPACK with 32-bit "
        "integers. Choose another with -DBLA_VENDOR=NAME, or -DOEPDH_OPENBLAS_LIBRARY=FILE.")
    endif()
  endif()
endblock()
