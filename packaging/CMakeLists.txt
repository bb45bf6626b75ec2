# What `cmake --install` puts where. docs/guide/installing.md has the list.

include(libraries.cmake)
include(help.cmake)

install(TARGETS bsprun)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/bin/bspcc ${CMAKE_CURRENT_BINARY_DIR}/bin/bspcxx TYPE BIN)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/libckpt/python/ckpt DESTINATION ${CKPT_INSTALL_PYTHONDIR}
        PATTERN __pycache__ EXCLUDE)

# systemd reads lib/, whatever the libraries' folder is called.
install(DIRECTORY ${PROJECT_SOURCE_DIR}/configs/ DESTINATION lib/systemd/system
        FILES_MATCHING PATTERN *.service PATTERN *.slice)
install(FILES sysusers.conf DESTINATION lib/sysusers.d RENAME gridckpt.conf)

# Laid out as in the checkout, which keeps their links working. No config goes to /etc: a client.toml there would
# take the place of the embedded cluster.
install(FILES ${PROJECT_SOURCE_DIR}/CONTRIBUTING.md ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/configs ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/examples TYPE DOC
        PATTERN CMakeLists.txt EXCLUDE PATTERN demo.sh EXCLUDE PATTERN __pycache__ EXCLUDE)
install(CODE "set(doc_folder \"${CMAKE_INSTALL_DOCDIR}\")")
install(SCRIPT unlink_sources.cmake)
