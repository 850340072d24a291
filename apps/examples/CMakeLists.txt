# Builds inside oepdh's own tree, and as a project of its own against an installed oepdh.
cmake_minimum_required(VERSION 3.25)
project(oepdh_examples LANGUAGES CXX)

if(NOT TARGET oepdh::oepdh)
  find_package(oepdh REQUIRED)
endif()

oepdh_add_app(baked RECIPE baked.toml)
oepdh_add_app(assembled SOURCES assembled.cpp)
oepdh_add_app(extended SOURCES extended/main.cpp)
oepdh_add_app(own_term RECIPE own_term/recipe.toml
              HEADERS own_term/opposite_spin.hpp COMPONENTS OppositeSpin)

add_executable(library library.cpp)
target_link_libraries(library PRIVATE oepdh::oepdh)

find_package(doctest REQUIRED)
add_executable(extended_test extended/test.cpp)
target_link_libraries(extended_test PRIVATE oepdh::oepdh doctest::doctest)
