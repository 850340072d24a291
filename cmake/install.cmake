# The installed form: the command, its data, the library with its CMake package, and a .deb.

include(CMakePackageConfigHelpers)

# Not GNUInstallDirs' to choose: the command looks in ../share/oepdh.
set(oepdh_data_destination share/oepdh)
set(package_destination ${CMAKE_INSTALL_LIBDIR}/cmake/oepdh)

install(TARGETS oepdh oepdh_command EXPORT oepdh-targets RUNTIME DESTINATION bin)
install(DIRECTORY framework/oepdh components/oepdh TYPE INCLUDE FILES_MATCHING PATTERN "*.hpp")
install(DIRECTORY configs/ apps/plot DESTINATION ${oepdh_data_destination}
        USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)
install(FILES apps/oepdh/oepdh.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES apps/oepdh/oepdh.bash RENAME oepdh
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES LICENSE README.md TYPE DOC OPTIONAL)
install(DIRECTORY docs TYPE DOC PATTERN Doxyfile EXCLUDE PATTERN *.dox EXCLUDE)
install(DIRECTORY apps/examples DESTINATION ${CMAKE_INSTALL_DOCDIR}/apps)

configure_package_config_file(cmake/oepdh-config.cmake.in package/oepdh-config.cmake
  INSTALL_DESTINATION ${package_destination} PATH_VARS oepdh_data_destination)
write_basic_package_version_file(package/oepdh-config-version.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT oepdh-targets NAMESPACE oepdh:: DESTINATION ${package_destination})
install(FILES ${PROJECT_BINARY_DIR}/package/oepdh-config.cmake
              ${PROJECT_BINARY_DIR}/package/oepdh-config-version.cmake
              cmake/add_app.cmake cmake/data_directory.cmake cmake/dependencies.cmake
        DESTINATION ${package_destination})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The oepdh project")
  set(CPACK_PACKAGE_DESCRIPTION
      "A command and a C++20 library in which a density functional is a TOML recipe.")
  set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS libopenblas0-openmp)
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS psi4-data)
  # Pictures and custom apps need these; the command does not.
  file(STRINGS cmake/debian-packages.txt recommended REGEX "^[^#]")
  if(oepdh_has_mpi)
    list(APPEND recommended libopenmpi-dev)
  endif()
  list(JOIN recommended ", " CPACK_DEBIAN_PACKAGE_RECOMMENDS)
  include(CPack)
endif()
