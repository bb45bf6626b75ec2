ckpt_test(owner_test
    SOURCES command_test.cpp config_test.cpp pause_test.cpp policy_test.cpp sensors_test.cpp
    LIBRARIES ckpt_owner ckpt_schemas)

find_program(CKPT_DBUS_DAEMON dbus-daemon)
if(systemd_FOUND AND CKPT_DBUS_DAEMON)
    target_sources(owner_test PRIVATE logind_test.cpp mock_logind.cpp)
    target_link_libraries(owner_test PRIVATE PkgConfig::systemd)
    target_compile_definitions(owner_test PRIVATE CKPT_DBUS_DAEMON="${CKPT_DBUS_DAEMON}")
endif()
