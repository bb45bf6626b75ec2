ckpt_bench(coding SOURCES array_rows.cpp coding_contenders.cpp LIBRARIES ckpt_coding ckpt_jerasure PkgConfig::isal)
