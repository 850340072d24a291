# The library: framework/ and components/.

add_library(oepdh STATIC)
add_library(oepdh::oepdh ALIAS oepdh)
# So that it can go into a shared library, such as the Python module.
set_target_properties(oepdh PROPERTIES POSITION_INDEPENDENT_CODE ON)

set(framework ${PROJECT_SOURCE_DIR}/framework/oepdh)

# libint's engine is by far the longest compilation, so it is alone and comes first.
file(GLOB engine CONFIGURE_DEPENDS ${framework}/integrals/detail/engine.cp[p])
target_sources(oepdh PRIVATE ${engine})

# Alone, so that a new version recompiles one small file.
set(version ${framework}/support/version.cpp)
target_sources(oepdh PRIVATE ${version})
set_property(SOURCE ${version} PROPERTY COMPILE_DEFINITIONS OEPDH_VERSION="${PROJECT_VERSION}")

# Alone too, so that trying its fallbacks recompiles nothing else.
set(operating_system ${framework}/support/detail/platform/operating_system.cpp)
target_sources(oepdh PRIVATE ${operating_system})
if(OEPDH_POSIX_ONLY)
  set_property(SOURCE ${operating_system} PROPERTY COMPILE_DEFINITIONS OEPDH_POSIX_ONLY)
endif()

# Stored results name the code that made them by this digest.
file(GLOB_RECURSE all_sources CONFIGURE_DEPENDS ${framework}/*.?pp ${PROJECT_SOURCE_DIR}/components/*.?pp)
set(source_digest ${PROJECT_BINARY_DIR}/source_digest.cpp)
# And by their commit: git adds to this log with each one.
file(GLOB commit_log ${PROJECT_SOURCE_DIR}/.git/logs/HEA[D])
add_custom_command(
  OUTPUT ${source_digest}
  COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DOUTPUT=${source_digest}
          -P ${CMAKE_CURRENT_LIST_DIR}/source_digest.cmake
  DEPENDS ${all_sources} ${commit_log}
  COMMENT "Taking the digest of the sources"
  VERBATIM)
target_sources(oepdh PRIVATE ${source_digest})

foreach(folder integrals grid scf oep analysis derivatives system support pipeline solver terms formula)
  oepdh_folder_sources(oepdh ${framework}/${folder}
                       EXCLUDE ${engine} ${version} ${operating_system})
endforeach()
# The whole catalogue as one Pipeline type is all templates and no arithmetic.
set(standard_policies ${PROJECT_SOURCE_DIR}/components/oepdh/oepdh.cpp)
target_sources(oepdh PRIVATE ${standard_policies})
set_property(SOURCE ${standard_policies} PROPERTY COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
oepdh_folder_sources(oepdh ${PROJECT_SOURCE_DIR}/components EXCLUDE ${standard_policies})
# These alone see MPI, so that installing it later recompiles nothing else.
set(mpi_sources ${framework}/job/detail/parallel/ranks.cpp
                ${framework}/job/detail/parallel/mpi_transport.cpp)
target_sources(oepdh PRIVATE ${mpi_sources})
# No hot loop lives in these, and their libraries are slow to optimise.
oepdh_folder_sources(oepdh ${framework}/io OPTIONS $<$<CONFIG:Release>:-O1>)
block()
  # Each file of these would spend most of its time on the same JSON or TOML templates.
  set(OEPDH_UNITY ON)
  foreach(folder job app recipe)
    oepdh_folder_sources(oepdh ${framework}/${folder} OPTIONS $<$<CONFIG:Release>:-O1>
                         EXCLUDE ${mpi_sources})
  endforeach()
endblock()

target_compile_features(oepdh PUBLIC cxx_std_20)
target_include_directories(oepdh PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/framework>
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/components>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_definitions(oepdh PUBLIC EIGEN_USE_BLAS EIGEN_DONT_PARALLELIZE)
target_compile_options(oepdh PRIVATE -Wall -Wextra -fno-math-errno -fno-semantic-interposition)
# GCC 13 takes every reference into a cache for one to its temporary key.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 13)
  target_compile_options(oepdh PRIVATE -Wno-dangling-reference)
  set_property(SOURCE ${engine} APPEND PROPERTY COMPILE_OPTIONS -Wno-array-bounds)  # In libint.
elseif(CMAKE_CXX_COMPILER_ID MATCHES Clang)
  # A loop that it does not vectorise, and a member that only MPI uses.
  target_compile_options(oepdh PRIVATE -Wno-pass-failed -Wno-unused-private-field)
endif()
# Otherwise it leaves out the constructors that only an OEPDH_VECTORISED function calls.
target_compile_options(oepdh PUBLIC
  "$<$<COMPILE_LANG_AND_ID:CXX,Clang>:SHELL:-Xclang -mno-constructor-aliases>")
target_link_libraries(oepdh
  PUBLIC Eigen3::Eigen Boost::headers fmt::fmt OpenMP::OpenMP_CXX oepdh::blas
  PRIVATE oepdh::libint oepdh::libxc oepdh::trexio ${CMAKE_DL_LIBS}
          Boost::program_options Iconv::Iconv muparser::muparser
          nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus)
set(oepdh_has_mpi OFF)
if(OEPDH_WITH_MPI AND MPI_CXX_FOUND)
  set(oepdh_has_mpi ON)
  list(TRANSFORM MPI_CXX_INCLUDE_DIRS PREPEND -isystem OUTPUT_VARIABLE mpi_includes)
  set_source_files_properties(${mpi_sources} PROPERTIES
    COMPILE_DEFINITIONS "OEPDH_WITH_MPI;${MPI_CXX_COMPILE_DEFINITIONS}"
    COMPILE_OPTIONS "${mpi_includes};${MPI_CXX_COMPILE_OPTIONS}")
  target_link_libraries(oepdh INTERFACE $<LINK_ONLY:MPI::MPI_CXX>)
endif()

# The build tree has the installed layout, so the command finds its data in the same way in both.
set(oepdh_data_directory ${PROJECT_BINARY_DIR}/share/oepdh)
file(MAKE_DIRECTORY ${oepdh_data_directory})
foreach(folder configs/recipes configs/basis configs/molecules configs/sets configs/densities
        configs/schema apps/plot)
  cmake_path(GET folder FILENAME name)
  file(REMOVE ${oepdh_data_directory}/${name})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${oepdh_data_directory}/${name} SYMBOLIC)
endforeach()
include(${CMAKE_CURRENT_LIST_DIR}/data_directory.cmake)
oepdh_record_data_directory(oepdh ${oepdh_data_directory})
