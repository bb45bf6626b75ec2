ckpt_library(ckpt_em
    FOLDERS . agent isolation
    PUBLIC ckpt_database ckpt_launch)
