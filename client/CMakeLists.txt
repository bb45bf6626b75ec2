ckpt_library(ckpt_client FOLDERS connection PUBLIC ckpt_launch ckpt_store)
ckpt_library(ckpt_doctor
    FOLDERS doctor
    PUBLIC ckpt_adr ckpt_cdrm
    PRIVATE ckpt_daemon_process ckpt_federation ckpt_monitor ckpt_owner ckpt_store)
ckpt_library(ckpt_foreground FOLDERS foreground PUBLIC ckpt_base)
ckpt_library(ckpt_launcher FOLDERS launcher PUBLIC ckpt_client ckpt_em PRIVATE ckpt_foreground)
