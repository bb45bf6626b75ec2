ckpt_library(ckpt_cli
    FOLDERS advice checkpoints contents daemons doctor jobs keys local_cluster members output peers
            status syntax upkeep
    PUBLIC ckpt_admin ckpt_advice ckpt_checkpoints ckpt_client ckpt_contents ckpt_daemons ckpt_doctor ckpt_jobs
           ckpt_launcher ckpt_local_cluster ckpt_members ckpt_shipping ckpt_wrap
    PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)

add_executable(ckpt_program main.cpp)
target_link_libraries(ckpt_program PRIVATE ckpt_cli)
ckpt_compile_quickly(ckpt_program)
set_target_properties(ckpt_program PROPERTIES OUTPUT_NAME ckpt)
