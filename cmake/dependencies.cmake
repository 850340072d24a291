# Finds what the library links to. The installed package includes this file too.

# No one request is answered by both 3.4 and 5.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "oepdh needs Eigen 3.4 or later, and ${Eigen3_DIR} has ${Eigen3_VERSION}.")
endif()
find_package(Boost 1.74 REQUIRED CONFIG COMPONENTS program_options)
find_package(fmt REQUIRED)
find_package(Iconv REQUIRED)
find_package(muparser REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(tomlplusplus 3.3 REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)

if(OEPDH_WITH_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI COMPONENTS CXX)
endif()

if(TARGET oepdh::blas)
  return()
endif()

# Without a BLA_VENDOR, OpenBLAS comes first, in its OpenMP build where that has a folder of its own.
# The run path keeps it loaded wherever the system's alternatives point.
add_library(oepdh::blas INTERFACE IMPORTED)
if(NOT BLA_VENDOR AND NOT DEFINED ENV{BLA_VENDOR})
  find_library(OEPDH_OPENBLAS_LIBRARY openblas PATH_SUFFIXES openblas-openmp)
endif()
if(OEPDH_OPENBLAS_LIBRARY AND NOT BLA_VENDOR)
  cmake_path(GET OEPDH_OPENBLAS_LIBRARY PARENT_PATH oepdh_openblas_folder)
  target_link_libraries(oepdh::blas INTERFACE ${OEPDH_OPENBLAS_LIBRARY})
  target_link_options(oepdh::blas INTERFACE "LINKER:-rpath,${oepdh_openblas_folder}")
else()
  set(BLA_SIZEOF_INTEGER 4)
  find_package(LAPACK REQUIRED)
  target_link_libraries(oepdh::blas INTERFACE LAPACK::LAPACK)
endif()
add_library(oepdh::openblas INTERFACE IMPORTED)  # Its earlier name.
target_link_libraries(oepdh::openblas INTERFACE oepdh::blas)

find_package(Libint2 REQUIRED CONFIG)
set(oepdh_libint Libint2::int2)
if(TARGET Libint2::libint2)  # Its name up to version 2.7.
  set(oepdh_libint Libint2::libint2)
endif()
get_target_property(oepdh_aliased ${oepdh_libint} ALIASED_TARGET)
if(oepdh_aliased)  # A trial compilation sees no alias.
  set(oepdh_libint ${oepdh_aliased})
endif()
get_target_property(oepdh_libint_folders ${oepdh_libint} INTERFACE_INCLUDE_DIRECTORIES)
list(GET oepdh_libint_folders 0 oepdh_libint_folder)
add_library(oepdh::libint INTERFACE IMPORTED)
target_link_libraries(oepdh::libint INTERFACE ${oepdh_libint})
target_include_directories(oepdh::libint INTERFACE ${oepdh_libint_folder}/libint2)

# By the library's pkg-config file, if it has one. libxc's CMake package may name a static library
# that no Python module can take.
find_package(PkgConfig QUIET)
macro(_oepdh_find_c_library target variable package library header)
  if(PKG_CONFIG_FOUND)
    pkg_check_modules(oepdh_${package} QUIET ${package})
  endif()
  find_library(${variable} ${library} HINTS ${oepdh_${package}_LIBDIR} REQUIRED)
  string(TOUPPER OEPDH_${target}_INCLUDE_DIR oepdh_header_folder)
  find_path(${oepdh_header_folder} ${header} HINTS ${oepdh_${package}_INCLUDEDIR} REQUIRED)
  add_library(oepdh::${target} INTERFACE IMPORTED)
  target_include_directories(oepdh::${target} INTERFACE ${${oepdh_header_folder}})
endmacro()
_oepdh_find_c_library(libxc OEPDH_LIBXC_LIBRARY libxc xc xc.h)
target_link_libraries(oepdh::libxc INTERFACE ${OEPDH_LIBXC_LIBRARY})
_oepdh_find_c_library(trexio OEPDH_TREXIO_SHARED trexio trexio trexio.h)

# Static where the archives lie beside it: a shared HDF5 may load curl and thirty more libraries
# into every run, with or without a checkpoint.
cmake_path(GET OEPDH_TREXIO_SHARED PARENT_PATH oepdh_trexio_folder)
find_library(OEPDH_TREXIO_LIBRARY libtrexio.a PATHS ${oepdh_trexio_folder} NO_DEFAULT_PATH)
find_library(OEPDH_HDF5_ARCHIVE libhdf5_serial.a PATHS ${oepdh_trexio_folder} NO_DEFAULT_PATH)
find_library(OEPDH_HDF5_HL_ARCHIVE libhdf5_serial_hl.a PATHS ${oepdh_trexio_folder} NO_DEFAULT_PATH)
if(OEPDH_TREXIO_LIBRARY AND OEPDH_HDF5_ARCHIVE AND OEPDH_HDF5_HL_ARCHIVE)
  # The archives are not position-independent, so only programs can take them.
  set(oepdh_is_program "$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>")
  foreach(part ${OEPDH_TREXIO_LIBRARY} ${OEPDH_HDF5_HL_ARCHIVE} ${OEPDH_HDF5_ARCHIVE} sz z)
    target_link_libraries(oepdh::trexio INTERFACE "$<${oepdh_is_program}:${part}>")
  endforeach()
  target_link_libraries(oepdh::trexio
    INTERFACE "$<$<NOT:${oepdh_is_program}>:${OEPDH_TREXIO_SHARED}>")
else()
  target_link_libraries(oepdh::trexio INTERFACE ${OEPDH_TREXIO_SHARED})
  # We call a little of HDF5 too, by weak symbols, for which a linker would not keep it.
  find_library(OEPDH_HDF5_SHARED hdf5 PATHS ${oepdh_trexio_folder} NO_DEFAULT_PATH)
  if(OEPDH_HDF5_SHARED AND LINUX)
    target_link_libraries(oepdh::trexio
      INTERFACE -Wl,--push-state,--no-as-needed ${OEPDH_HDF5_SHARED} -Wl,--pop-state)
  endif()
endif()
