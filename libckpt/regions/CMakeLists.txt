ckpt_library(ckpt_regions SOURCES element.cpp region.cpp region_reader.cpp regions.cpp slices.cpp window.cpp PUBLIC ckpt_store)
target_include_directories(ckpt_regions PUBLIC ../include)
