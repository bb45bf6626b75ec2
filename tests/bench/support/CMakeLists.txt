ckpt_library(ckpt_bench_support SOURCES interleaved.cpp plot.cpp plot_script.cpp turns.cpp PUBLIC ckpt_base)
set_source_files_properties(plot.cpp PROPERTIES COMPILE_DEFINITIONS CKPT_PLOTS_FOLDER="${PROJECT_BINARY_DIR}/plots")
