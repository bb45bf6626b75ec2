ckpt_library(ckpt_store
    SOURCES block_reader.cpp client_config.cpp embedded_cluster.cpp lease.cpp open_checkpoint.cpp part_writer.cpp
            segment_sink.cpp session.cpp settings.cpp
    PUBLIC ckpt_segment)
