ckpt_library(ckpt_net
    FOLDERS . auth mesh rpc
    PUBLIC ckpt_base ckpt_schemas
    PRIVATE Boost::headers ckpt_zeromq PkgConfig::sodium)
