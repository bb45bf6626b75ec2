function(compatibility_test name script)
    add_test(NAME ${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${PROJECT_BINARY_DIR} ${ARGN})
    set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT ${ckpt_test_timeout})
endfunction()

compatibility_test(Version1.DataOpensWhole data_test.sh v1 whole)
compatibility_test(Version1.DataOpensWithTwoNodesWiped data_test.sh v1 degraded)
compatibility_test(Version1.DataOpensFromTheNodesAlone data_test.sh v1 nodes)
compatibility_test(Interface.SymbolsAreThoseListed interface_test.sh symbols)
compatibility_test(Interface.MessagesAndRecordsAreThoseListed interface_test.sh schemas)

# Each starts the manager a hundred times or so, which is slow on a busy machine.
function(crash_test name case)
    compatibility_test(${name} crash_test.sh ${case})
    set_tests_properties(${name} PROPERTIES TIMEOUT 900)
endfunction()

crash_test(Version1.UpgradeSurvivesACrashAtEveryStep crash)
crash_test(Version1.UpgradeSurvivesAFullDiskAtEveryStep full)
crash_test(Backup.RestoreIsAllOrNothingAfterACrashAtEveryStep restore)

# The release's program cannot load a sanitized library. The first run may compile the release, on every core.
if(NOT CKPT_SANITIZE)
    compatibility_test(Version1.ARunningClusterIsUpgraded upgrade_test.sh)
    set_tests_properties(Version1.ARunningClusterIsUpgraded PROPERTIES LABELS long TIMEOUT 3600 RUN_SERIAL ON)
endif()

# The tests compile these themselves, as a user would. This is for the compiler's warnings and the linter.
add_library(compatibility_programs OBJECT v1/program.c failing_disk.c tally.c)
target_link_libraries(compatibility_programs PRIVATE ckpt)
