cmake_minimum_required(VERSION 3.25)
project(oepdh VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Self-consistent double hybrids by the optimized effective potential")

option(OEPDH_BUILD_TESTS "Build the tests and the examples" ${PROJECT_IS_TOP_LEVEL})
option(OEPDH_BUILD_PYTHON "Build the Python module; pip turns this on" OFF)
option(OEPDH_UNITY "Compile each folder as one translation unit" ON)
option(OEPDH_WITH_MPI "Let scans run under mpirun, if MPI is found" ON)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/assumptions.cmake)
include(cmake/folder_sources.cmake)
include(cmake/library.cmake)
include(cmake/add_app.cmake)

add_subdirectory(apps)
if(OEPDH_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
include(cmake/install.cmake)
