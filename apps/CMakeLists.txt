add_executable(oepdh_command oepdh/main.cpp)
add_executable(oepdh::command ALIAS oepdh_command)
set_target_properties(oepdh_command PROPERTIES OUTPUT_NAME oepdh EXPORT_NAME command
                      INSTALL_RPATH_USE_LINK_PATH ON)
target_compile_options(oepdh_command PRIVATE -Wall -Wextra -O1)
target_link_libraries(oepdh_command PRIVATE oepdh::oepdh)

if(OEPDH_BUILD_PYTHON)
  add_subdirectory(python)
endif()

if(OEPDH_BUILD_TESTS)
  # The numerics are in the library, so an app's own code gains nothing from optimisation.
  add_compile_options(-Wall -Wextra -O0)
  add_subdirectory(examples)
endif()
