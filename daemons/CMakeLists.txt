set(ckpt_combined_library ckpt_daemon_parts)

ckpt_library(ckpt_daemon_process
    FOLDERS process
    PUBLIC ckpt_net
    PRIVATE ckpt_em ckpt_store)

ckpt_library(ckpt_manager_storage FOLDERS storage PUBLIC ckpt_em PRIVATE Boost::headers)

ckpt_library(ckpt_manager
    FOLDERS manager
    PUBLIC ckpt_cdrm ckpt_daemon_process ckpt_em ckpt_federation ckpt_manager_storage ckpt_monitor ckpt_store)

ckpt_library(ckpt_daemons
    FOLDERS embedded node
    PUBLIC ckpt_adr ckpt_manager ckpt_owner)
