function(compatibility_test name script)
    add_test(NAME ${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${PROJECT_BINARY_DIR} ${ARGN})
    set_tests_properties(${name} PROPERTIES TIMEOUT ${ckpt_test_timeout})
endfunction()

compatibility_test(Version1.DataOpensWhole data_test.sh v1 whole)
compatibility_test(Version1.DataOpensWithTwoNodesWiped data_test.sh v1 degraded)
compatibility_test(Version1.DataOpensFromTheNodesAlone data_test.sh v1 nodes)
compatibility_test(Interface.SymbolsAreThoseListed interface_test.sh symbols)
compatibility_test(Interface.MessagesAndRecordsAreThoseListed interface_test.sh schemas)

# The tests compile it with bspcc, as a user would. This is for the compiler's warnings and the linter.
add_library(v1_program OBJECT v1/program.c)
target_link_libraries(v1_program PRIVATE ckpt)
