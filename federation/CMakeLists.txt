ckpt_library(ckpt_federation
    FOLDERS . host recall records send site
    PUBLIC ckpt_cdrm)
