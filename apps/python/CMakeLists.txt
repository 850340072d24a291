# The Python module. In a build folder it is importable from python/ there.
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m pybind11 --cmakedir
                OUTPUT_VARIABLE pybind11_hint OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
# Older ones misread the arrays of NumPy 2.
find_package(pybind11 2.12 CONFIG REQUIRED HINTS ${pybind11_hint})

pybind11_add_module(oepdh_python MODULE NO_EXTRAS)
oepdh_folder_sources(oepdh_python bindings)
set(package ${PROJECT_BINARY_DIR}/python/oepdh)
set_target_properties(oepdh_python PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON OUTPUT_NAME _core
                      LIBRARY_OUTPUT_DIRECTORY ${package})
target_compile_options(oepdh_python PRIVATE -Wall -Wextra -O1)
target_link_libraries(oepdh_python PRIVATE oepdh::oepdh nlohmann_json::nlohmann_json)
# Nothing of ours may meet a symbol of another extension.
target_link_options(oepdh_python PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--exclude-libs,ALL>)

if(SKBUILD)
  install(TARGETS oepdh_python DESTINATION oepdh COMPONENT python)
  install(TARGETS oepdh_command DESTINATION oepdh/bin COMPONENT python)
  install(FILES _oepdh_command.py DESTINATION . COMPONENT python)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/configs/ ${PROJECT_SOURCE_DIR}/apps/plot
          DESTINATION oepdh/data COMPONENT python USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)
else()
  file(MAKE_DIRECTORY ${package})
  file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/oepdh oepdh/*.py*)
  foreach(name IN LISTS files)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/oepdh/${name} ${package}/${name} SYMBOLIC)
  endforeach()
  file(REMOVE ${package}/data)
  file(CREATE_LINK ${oepdh_data_directory} ${package}/data SYMBOLIC)
endif()
