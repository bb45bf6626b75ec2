ckpt_library(ckpt_cdrm
    SOURCES advice_service.cpp advisor.cpp auto_choice.cpp availability.cpp catalog_availability.cpp chance.cpp
            forecast.cpp loss_rates.cpp plan.cpp reliability.cpp
            catalog.cpp catalog_fragments.cpp catalog_recovery.cpp catalog_schema.cpp checkpoints.cpp config.cpp
            failure_domains.cpp failure_rate.cpp fragment_search.cpp
            health.cpp id_issuer.cpp leases.cpp membership.cpp node_watcher.cpp nodes.cpp placement.cpp
            record_spread.cpp repair_plan.cpp repair_survey.cpp repairs.cpp retention.cpp saves.cpp service.cpp
            stocks.cpp catalog_checkpoints.cpp catalog_owners.cpp member_service.cpp member_store.cpp ownership.cpp
            quotas.cpp roster.cpp
    PUBLIC ckpt_database ckpt_segment
    PRIVATE Boost::headers)
