ckpt_library(ckpt_store
    SOURCES baseline.cpp block_codec.cpp block_reader.cpp client_config.cpp compaction.cpp data_key.cpp
            embedded_cluster.cpp lease.cpp manifest_seal.cpp pinned_checkpoint.cpp part_writer.cpp segment_sink.cpp
            remote_policy.cpp session.cpp reader.cpp settings.cpp writer.cpp
    PUBLIC ckpt_segment
    PRIVATE PkgConfig::sodium PkgConfig::zstd)
