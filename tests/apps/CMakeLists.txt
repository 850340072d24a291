add_test(NAME example_components COMMAND extended_test)

foreach(name docs examples edited_terms paper plot)
  add_test(NAME ${name}
           COMMAND ${oepdh_data_directory}/plot/with-matplotlib -m unittest test_${name})
  set_property(TEST ${name} PROPERTY ENVIRONMENT
    "OEPDH_BIN=$<TARGET_FILE_DIR:oepdh_command>"
    "PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}:${PROJECT_SOURCE_DIR}/apps/paper")
endforeach()

add_library(edited_term OBJECT edited_term.cpp)
target_link_libraries(edited_term PRIVATE oepdh::oepdh)
target_compile_options(edited_term PRIVATE -O0)
foreach(number 1 2)
  foreach(place program library)
    file(CONFIGURE OUTPUT ${place}_${number}.cpp
         CONTENT "double number_in_${place}() { return ${number}; }\n")
  endforeach()
  add_library(edited_library_${number} SHARED ${CMAKE_CURRENT_BINARY_DIR}/library_${number}.cpp)
  set_target_properties(edited_library_${number} PROPERTIES OUTPUT_NAME edited
                        LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/edited_${number})
  add_executable(edited_term_${number} ${CMAKE_CURRENT_BINARY_DIR}/program_${number}.cpp)
  target_link_libraries(edited_term_${number} PRIVATE edited_term edited_library_1 oepdh::oepdh)
  # The test exchanges the library by LD_LIBRARY_PATH, which conda's kind of run path would outrank.
  target_link_options(edited_term_${number} PRIVATE LINKER:--enable-new-dtags)
endforeach()
