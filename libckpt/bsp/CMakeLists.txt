add_library(ckpt_bsp INTERFACE)
