# Man pages and shell completion, made from what the programs print for --help, so that they cannot drift.

find_package(Python3 3.9 QUIET COMPONENTS Interpreter)
if(NOT Python3_Interpreter_FOUND OR CMAKE_CROSSCOMPILING)
    message(STATUS "Leaving out the man pages and shell completion, which need Python and a native build")
    return()
endif()

set(help ${CMAKE_CURRENT_BINARY_DIR}/help)
set(bin ${CMAKE_CURRENT_BINARY_DIR}/bin)
add_custom_command(
    OUTPUT ${help}/man1/ckpt.1
    COMMAND ${CMAKE_COMMAND} -E rm -rf ${help}
    COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/help/generate.py ${help} ${PROJECT_VERSION}
            $<TARGET_FILE:ckpt_program> $<TARGET_FILE:bsprun> ${bin}/bspcc ${bin}/bspcxx
    DEPENDS ckpt_program bsprun ${bin}/bspcc ${bin}/bspcxx
            help/ckpt.bash help/completion.py help/generate.py help/help_text.py help/man_page.py
    COMMENT "Generating man pages and shell completion"
    VERBATIM)
add_custom_target(ckpt_help ALL DEPENDS ${help}/man1/ckpt.1)
add_dependencies(ckpt_installables ckpt_help)

install(DIRECTORY ${help}/man1 TYPE MAN)
install(FILES ${help}/ckpt.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME ckpt)
install(FILES ${help}/ckpt.fish DESTINATION ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d)
install(FILES ${help}/ckpt.zsh DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/site-functions RENAME _ckpt)
