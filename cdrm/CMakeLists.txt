ckpt_library(ckpt_cdrm
    FOLDERS access catalog checkpoints config nodes placement repair service topology
    PUBLIC ckpt_database ckpt_segment
    PRIVATE Boost::headers)
