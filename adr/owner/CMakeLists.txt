ckpt_library(ckpt_owner
    SOURCES battery.cpp command_probe.cpp config.cpp monitor.cpp outside_load.cpp pause.cpp pause_socket.cpp policy.cpp
            sensors.cpp terminals.cpp weekly_hours.cpp
    PUBLIC ckpt_base
    PRIVATE ckpt_schemas)

if(systemd_FOUND)
    target_sources(ckpt_owner PRIVATE bus.cpp logind.cpp)
    target_link_libraries(ckpt_owner PRIVATE PkgConfig::systemd)
else()
    target_sources(ckpt_owner PRIVATE logind_absent.cpp)
endif()
