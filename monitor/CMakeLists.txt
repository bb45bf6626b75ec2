# The page's style, script and icon are built into the program.
foreach(asset style.css refresh.js icon.svg)
    string(MAKE_C_IDENTIFIER ${asset} variable)
    file(READ page/${asset} ${variable})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page/${asset})
endforeach()
configure_file(page/assets.cpp.in assets.cpp @ONLY)

set(page page/charts.cpp page/frame.cpp page/html.cpp page/job_page.cpp page/node_page.cpp page/overview.cpp)
ckpt_library(ckpt_monitor
    SOURCES event_recorder.cpp config.cpp event_log.cpp events.cpp event_writer.cpp metrics.cpp survey.cpp verdict.cpp wording.cpp
            ${page} ${CMAKE_CURRENT_BINARY_DIR}/assets.cpp
            service/http_server.cpp service/manager_view.cpp service/monitor.cpp service/website.cpp
    PUBLIC ckpt_em ckpt_federation
    PRIVATE Boost::headers)
# The linker gives this file's copies of Asio's functions to every event loop, so they must be as fast as any.
if(CMAKE_BUILD_TYPE STREQUAL "Release" AND NOT CKPT_SANITIZE)
    set_source_files_properties(service/http_server.cpp PROPERTIES COMPILE_OPTIONS -O2)
else()
    set_source_files_properties(service/http_server.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endif()
