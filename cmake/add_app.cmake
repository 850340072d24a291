# oepdh_add_app(name RECIPE x.toml)    a program whose pipeline type is fixed by a recipe
# oepdh_add_app(name RECIPE x.toml HEADERS mine.hpp COMPONENTS Mine [SOURCES mine.cpp])
#                                      the same, where the recipe may name policies of your own
# oepdh_add_app(name SOURCES main.cpp) a program with a main() of its own
#
# Each has the whole command line of oepdh. See docs/writing-an-app.md.
function(oepdh_add_app name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "RECIPE" "SOURCES;HEADERS;COMPONENTS")
  if(arg_UNPARSED_ARGUMENTS OR NOT (arg_RECIPE OR arg_SOURCES)
     OR (arg_RECIPE AND arg_SOURCES AND NOT arg_COMPONENTS))
    message(FATAL_ERROR "oepdh_add_app(${name} ...) takes either RECIPE x.toml or SOURCES files")
  endif()
  if((arg_HEADERS OR arg_COMPONENTS) AND NOT (arg_HEADERS AND arg_COMPONENTS AND arg_RECIPE))
    message(FATAL_ERROR "oepdh_add_app(${name} ...) takes COMPONENTS, the types of your policies, "
                        "together with their HEADERS and a RECIPE")
  endif()

  set(library oepdh::oepdh)
  set(checker oepdh::command)
  if(arg_COMPONENTS)
    _oepdh_add_checker(${name} "${arg_HEADERS}" "${arg_COMPONENTS}" "${arg_SOURCES}")
    set(library ${name}_components)
    set(checker ${name}_check)
  endif()

  if(arg_RECIPE)
    # What does not end in .toml names a bundled recipe.
    if(arg_RECIPE MATCHES "\\.toml$")
      cmake_path(ABSOLUTE_PATH arg_RECIPE NORMALIZE)
    endif()
    set(arg_SOURCES "${CMAKE_CURRENT_BINARY_DIR}/${name}_main.cpp")
    add_custom_command(
      OUTPUT "${arg_SOURCES}"
      COMMAND ${checker} check "${arg_RECIPE}"
              --emit-cpp "${arg_SOURCES}" --depfile "${arg_SOURCES}.d"
      DEPENDS ${checker}
      DEPFILE "${arg_SOURCES}.d"
      COMMENT "Checking ${arg_RECIPE} and writing its pipeline"
      VERBATIM)
  endif()

  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE ${library})
endfunction()

# Only a program that knows a user's policies can check a recipe that names them. This makes one,
# NAME_check, and the library NAME_components, which brings their headers and sources to a target.
function(_oepdh_add_checker name headers components sources)
  if(sources)
    add_library(${name}_components STATIC ${sources})
    target_link_libraries(${name}_components PUBLIC oepdh::oepdh)
  else()
    add_library(${name}_components INTERFACE)
    target_link_libraries(${name}_components INTERFACE oepdh::oepdh)
  endif()
  foreach(header IN LISTS headers)
    cmake_path(ABSOLUTE_PATH header NORMALIZE)
    target_compile_options(${name}_components INTERFACE "-include${header}")
  endforeach()

  list(JOIN components ", " types)
  set(source "${CMAKE_CURRENT_BINARY_DIR}/${name}_check.cpp")
  file(CONFIGURE OUTPUT "${source}" @ONLY CONTENT [[
#include "oepdh/app/app.hpp"
#include "oepdh/standard_pipeline.hpp"

int main(int argc, char** argv) {
  return oepdh::run_app<oepdh::StandardPipeline::With<@types@>>(argc, argv);
}
]])
  add_executable(${name}_check "${source}")
  target_link_libraries(${name}_check PRIVATE ${name}_components)
endfunction()
