# A project of its own, for Clang: ./run builds it. Only the parsers' sources are compiled.
cmake_minimum_required(VERSION 3.25)
project(oepdh_fuzzers LANGUAGES CXX)

find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(muparser REQUIRED)
find_package(tomlplusplus 3.3 REQUIRED)

set(framework ${PROJECT_SOURCE_DIR}/../../framework)
set(patterns
  support/version support/detail/data_folders support/detail/strings support/detail/suggest
  support/detail/text_file system/* recipe/* recipe/detail/* io/geometry io/points io/qcschema
  io/benchmark_set io/detail/*)
list(TRANSFORM patterns REPLACE "(.+)" "${framework}/oepdh/\\1.cpp")
file(GLOB sources CONFIGURE_DEPENDS ${patterns})
list(FILTER sources EXCLUDE REGEX "(trexio_file|checkpoint)\\.cpp$")

add_library(parsers STATIC ${sources})
target_compile_features(parsers PUBLIC cxx_std_20)
target_include_directories(parsers PUBLIC ${framework})
target_compile_definitions(parsers PUBLIC _GLIBCXX_ASSERTIONS OEPDH_VERSION="fuzzed")
target_compile_options(parsers PUBLIC -O1 -gline-tables-only
  -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
target_link_options(parsers PUBLIC -fsanitize=fuzzer,address,undefined)
target_link_libraries(parsers
  PUBLIC Eigen3::Eigen fmt::fmt muparser::muparser tomlplusplus::tomlplusplus)

file(GLOB fuzzers CONFIGURE_DEPENDS *_fuzzer.cpp)
foreach(source IN LISTS fuzzers)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source} entry.cpp)
  target_link_libraries(${name} PRIVATE parsers)
endforeach()
