# A meaningless assembly, or a slip in a signature, must fail to compile with a reason that a user
# can act on.
set(includes "$<TARGET_PROPERTY:oepdh,INCLUDE_DIRECTORIES>")
add_test(NAME refused
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check ${CMAKE_CXX_COMPILER} -std=c++20 -fsyntax-only
                 -I${PROJECT_SOURCE_DIR}/tests "-I$<JOIN:${includes},;-I>"
                 ${CMAKE_CURRENT_SOURCE_DIR}/assemblies.cxx
         COMMAND_EXPAND_LISTS)
