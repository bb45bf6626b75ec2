// The cluster data repository manager's logic, put together. It reaches the world through NodeLinks and Clock alone.
#pragma once

#include "cdrm/checkpoints/saves.h"
#include "cdrm/repair/catch_up.h"
#include "cdrm/repair/repairs.h"

namespace ckpt::cdrm {

struct Cdrm {
    Cdrm(const ManagerConfig& config, CatalogFile& catalog_file, NodeLinks& links, const Clock& clock)
        : clock(clock),
          catalog(catalog_file),
          nodes(config, catalog, links, clock),
          checkpoints(config, catalog, nodes, leases, clock),
          retention(config.keep, catalog, nodes, leases, checkpoints, clock),
          advisor(config, nodes, leases, clock),
          saves(catalog, nodes, links, leases, checkpoints, retention, advisor, clock),
          repairs(config, catalog, nodes, links, leases, clock),
          recovery(catalog, nodes, links, retention),
          catch_up(catalog, nodes, recovery, retention, clock) {}

    // Notices nodes that are silent or slow. Call it several times a second.
    void tick() {
        nodes.on_tick();
        saves.hurry_commits();
    }

    // Frees what is no longer held, and starts repairs. Call it every second or so.
    void sweep() {
        leases.expire(clock());
        if (!catalog.file().is_writable()) return;
        saves.on_tick();
        // A save that was open at the backup is older than what the nodes have gained since, so it is committed first.
        if (!saves.has_adoptions_pending()) catch_up.on_tick();
        retention.on_tick();
        repairs.on_tick();
    }

    Clock clock;
    Catalog catalog;
    Leases leases;
    Nodes nodes;
    Checkpoints checkpoints;
    Retention retention;
    Advisor advisor;
    Saves saves;
    Repairs repairs;
    CatalogRecovery recovery;
    CatchUp catch_up;
};

}  // namespace ckpt::cdrm
