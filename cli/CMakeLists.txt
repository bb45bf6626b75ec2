ckpt_library(ckpt_cli
    FOLDERS advice checkpoints contents daemons doctor jobs keys local_cluster members output peers
            status syntax upkeep wrap ../client/contents ../client/jobs ../client/shipping ../client/wrap
    PUBLIC ckpt_admin ckpt_advice ckpt_client ckpt_context ckpt_daemons ckpt_doctor ckpt_files ckpt_foreground
           ckpt_launcher ckpt_local_cluster ckpt_members ckpt_regions
    PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
# These run once, and take several times as long to compile when they are optimised.
file(GLOB syntax syntax/*.cpp)
set_source_files_properties(${syntax} ../client/contents/description.cpp PROPERTIES COMPILE_OPTIONS -O0)
set_source_files_properties(../client/shipping/stage.cpp PROPERTIES COMPILE_DEFINITIONS CKPT_BIN_TO_LIB="${ckpt_bin_to_lib}")

add_executable(ckpt_program main.cpp)
target_link_libraries(ckpt_program PRIVATE ckpt_cli)
ckpt_compile_quickly(ckpt_program)
set_target_properties(ckpt_program PROPERTIES OUTPUT_NAME ckpt)
