ckpt_library(ckpt_federation
    SOURCES config.cpp courier.cpp dispatches.cpp drafts.cpp errand.cpp home_job.cpp ledger.cpp parcel_cache.cpp
            parcels.cpp peering.cpp recalls.cpp remote_reader.cpp retrieval.cpp service.cpp signed_record.cpp
            spread.cpp succession.cpp summaries.cpp takeovers.cpp terms.cpp vault.cpp
    PUBLIC ckpt_database ckpt_segment)
