# These do what a user would type, so they are shell scripts. checks.bash has what they share.
function(install_test name script)
    cmake_parse_arguments(PARSE_ARGV 2 ARG "LONG" "" "")
    add_test(NAME Install.${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${PROJECT_BINARY_DIR}
                                          ${ARG_UNPARSED_ARGUMENTS})
    set_tests_properties(Install.${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT ${ckpt_test_timeout})
    if(ARG_LONG)
        set_tests_properties(Install.${name} PROPERTIES LABELS long TIMEOUT 1800)
    endif()
endfunction()

install_test(TheDaemonsGiveUpRootAsTheirUnitsStartThem service_test.sh)

# An outside project cannot link a sanitized library.
if(NOT CKPT_INSTALL OR CKPT_SANITIZE)
    return()
endif()

install_test(ConfiguringNeedsNoPythonMpiOrFortran configure_test.sh)
install_test(AMovedPrefixServesAnOutsideProject prefix_test.sh ${CMAKE_INSTALL_LIBDIR} ${ckpt_components})
if(TARGET ckpt_help)
    install_test(ManPagesAndCompletionFollowTheCommands help_test.sh)
endif()
install_test(FetchContentServesAnOutsideProject fetch_content_test.sh ${ckpt_components} LONG)
set_tests_properties(Install.FetchContentServesAnOutsideProject PROPERTIES RUN_SERIAL ON) # it compiles on every core

# The folder is the one that `./dev package` uses.
add_custom_target(debian_package USES_TERMINAL
                  COMMAND ${PROJECT_SOURCE_DIR}/packaging/debian/build.sh ${PROJECT_BINARY_DIR}-package
                          -DCKPT_WERROR=${CKPT_WERROR})
add_dependencies(debian_package ckpt_installables) # with the same flags, so ccache has the objects
find_program(CKPT_DPKG_SHLIBDEPS dpkg-shlibdeps)
if(CKPT_DPKG_SHLIBDEPS)
    add_dependencies(long_tests debian_package)
endif()
install_test(TheDebianPackageServesAnOutsideProject debian_test.sh ${ckpt_components} LONG)
