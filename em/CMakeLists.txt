ckpt_library(ckpt_em
    FOLDERS . agent isolation logs
    PUBLIC ckpt_cdrm ckpt_launch
    PRIVATE Boost::headers)
