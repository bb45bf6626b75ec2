ckpt_library(ckpt_cdrm
    SOURCES catalog.cpp catalog_schema.cpp checkpoints.cpp config.cpp health.cpp id_issuer.cpp leases.cpp
            membership.cpp node_watcher.cpp nodes.cpp placement.cpp retention.cpp saves.cpp service.cpp
    PUBLIC ckpt_database ckpt_segment
    PRIVATE Boost::headers)
