set(schemas advice agent annotations backup bsp catalog envelope federation job_table jobs launch members membership
            memory owner remote status storage stored team tickets)

add_executable(ckpt_schema_generator generator/main.cpp)
target_link_libraries(ckpt_schema_generator PRIVATE PkgConfig::capnp fmt::fmt)
target_compile_options(ckpt_schema_generator PRIVATE -O0) # Most of the build waits for it, and it runs in no time.
set_target_properties(ckpt_schema_generator PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

set(out ${PROJECT_BINARY_DIR}/generated/schemas)
file(MAKE_DIRECTORY ${out})
set(generated ${out}/codecs.cpp ${out}/requests.h)
foreach(name IN LISTS schemas)
    list(APPEND inputs ${CMAKE_CURRENT_SOURCE_DIR}/${name}.capnp)
    list(APPEND generated ${out}/${name}.h)
endforeach()
add_custom_command(
    OUTPUT ${generated}
    COMMAND ${CKPT_CAPNP} compile --src-prefix=${CMAKE_CURRENT_SOURCE_DIR}
            -o $<TARGET_FILE:ckpt_schema_generator>:${out} ${inputs}
    DEPENDS ${inputs} ckpt_schema_generator
    COMMENT "Generating code from the schemas")
add_custom_target(ckpt_generated_code DEPENDS ${generated})

ckpt_library(ckpt_schemas SOURCES capnp_edge.cpp ${generated} PUBLIC ckpt_base PRIVATE PkgConfig::capnp)
target_include_directories(ckpt_schemas SYSTEM PUBLIC ${PROJECT_BINARY_DIR}/generated)
add_dependencies(ckpt_schemas ckpt_generated_code)
