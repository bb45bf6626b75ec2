set(ckpt_combined_library ckpt_client_parts)

ckpt_library(ckpt_client FOLDERS connection PUBLIC ckpt_launch ckpt_store)
ckpt_library(ckpt_admin FOLDERS admin PUBLIC ckpt_client PRIVATE ckpt_manager_storage ckpt_owner)
ckpt_library(ckpt_advice FOLDERS advice PUBLIC ckpt_schemas PRIVATE ckpt_cdrm ckpt_context)
ckpt_library(ckpt_doctor
    FOLDERS doctor
    PUBLIC ckpt_adr ckpt_cdrm
    PRIVATE ckpt_daemon_process ckpt_federation ckpt_monitor ckpt_owner ckpt_store)
ckpt_library(ckpt_foreground FOLDERS foreground PUBLIC ckpt_base)
ckpt_library(ckpt_launcher FOLDERS launcher PUBLIC ckpt_client ckpt_em PRIVATE ckpt_foreground)
ckpt_library(ckpt_local_cluster
    FOLDERS local_cluster
    PUBLIC ckpt_base
    PRIVATE ckpt_adr ckpt_cdrm ckpt_client ckpt_daemon_process)
ckpt_library(ckpt_members FOLDERS members PUBLIC ckpt_net PRIVATE ckpt_adr ckpt_cdrm ckpt_client)
ckpt_library(ckpt_shipping FOLDERS shipping PUBLIC ckpt_client ckpt_files)
set_source_files_properties(shipping/stage.cpp PROPERTIES COMPILE_DEFINITIONS CKPT_BIN_TO_LIB="${ckpt_bin_to_lib}")
ckpt_library(ckpt_checkpoints FOLDERS checkpoints PUBLIC ckpt_client ckpt_files PRIVATE ckpt_shipping)
ckpt_library(ckpt_contents FOLDERS contents PUBLIC ckpt_checkpoints ckpt_regions PRIVATE nlohmann_json::nlohmann_json)
ckpt_library(ckpt_jobs FOLDERS jobs PUBLIC ckpt_launcher ckpt_shipping PRIVATE ckpt_bsp)
ckpt_library(ckpt_wrap FOLDERS wrap PUBLIC ckpt_client ckpt_context ckpt_foreground)
# It compares every file of a folder again and again while the user's program runs.
if(CMAKE_BUILD_TYPE STREQUAL "Release" AND NOT CKPT_SANITIZE)
    set_source_files_properties(wrap/folder_image.cpp wrap/folder_scan.cpp wrap/write_tracker.cpp
                                PROPERTIES COMPILE_OPTIONS -O2)
endif()
