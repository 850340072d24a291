# A project of its own, for Clang: ./run builds it. The parsers are compiled with instrumentation, and
# all else comes from the ordinary build's library.
cmake_minimum_required(VERSION 3.25)
project(oepdh_fuzzers LANGUAGES CXX)

set(root ${PROJECT_SOURCE_DIR}/../..)
set(OEPDH_WITH_MPI ON)
include(${root}/cmake/dependencies.cmake)

set(patterns
  support/detail/strings support/detail/text_file recipe/* recipe/detail/* formula/*
  formula/detail/* io/* io/detail/*
  app/detail/flag_values)
list(TRANSFORM patterns REPLACE "(.+)" "${root}/framework/oepdh/\\1.cpp")
file(GLOB sources CONFIGURE_DEPENDS ${patterns})
list(FILTER sources EXCLUDE REGEX "(trexio_file|checkpoint|cube)\\.cpp$")

add_library(parsers OBJECT ${sources})
set_target_properties(parsers PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 25)
target_compile_features(parsers PUBLIC cxx_std_20)
target_include_directories(parsers PUBLIC ${root}/framework)
target_compile_definitions(parsers PUBLIC _GLIBCXX_ASSERTIONS EIGEN_USE_BLAS EIGEN_DONT_PARALLELIZE)
target_compile_options(parsers PUBLIC -O1 -gline-tables-only
  -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
# The instrumented definitions come first, and so win over the library's.
target_link_options(parsers PUBLIC -fsanitize=fuzzer,address,undefined
  LINKER:--allow-multiple-definition)
target_link_libraries(parsers PUBLIC ${root}/build/liboepdh.a Eigen3::Eigen fmt::fmt
  muparser::muparser tomlplusplus::tomlplusplus Boost::program_options OpenMP::OpenMP_CXX
  oepdh::blas oepdh::libint oepdh::libxc oepdh::trexio
  $<TARGET_NAME_IF_EXISTS:MPI::MPI_CXX>)

file(GLOB fuzzers CONFIGURE_DEPENDS *_fuzzer.cpp)
foreach(source IN LISTS fuzzers)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source} entry.cpp)
  target_link_libraries(${name} PRIVATE parsers)
endforeach()
