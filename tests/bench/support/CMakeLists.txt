ckpt_library(ckpt_bench_support SOURCES interleaved.cpp PUBLIC ckpt_base)
