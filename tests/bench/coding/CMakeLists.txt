ckpt_library(ckpt_coding_experiments SOURCES coded_file.cpp sweep.cpp PUBLIC ckpt_bench_support ckpt_coding)

ckpt_bench(arslan SOURCES file_processes.cpp LIBRARIES ckpt_coding_experiments)
ckpt_bench(coding
    SOURCES array_rows.cpp batch_rows.cpp coding_contenders.cpp decode_rows.cpp
    LIBRARIES ckpt_coding_experiments ckpt_jerasure PkgConfig::isal)
ckpt_bench(widths LIBRARIES ckpt_coding_experiments ckpt_segment)
