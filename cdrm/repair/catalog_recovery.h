// Rebuilds a lost catalog from the commit records and the inventories of the nodes.
#pragma once

#include <functional>
#include <memory>

#include "cdrm/checkpoints/retention.h"
#include "cdrm/nodes/nodes.h"
#include "common/base/result.h"

namespace ckpt::cdrm {

// It only adds to the catalog, so it is safe to run at any time, and again when missing nodes have returned.
class CatalogRecovery {
public:
    using Done = std::function<void(const base::Result<schemas::RecoverCatalog::Reply>&)>;

    CatalogRecovery(Catalog& catalog, Nodes& nodes, NodeLinks& links, Retention& retention)
        : catalog_(catalog), nodes_(nodes), links_(links), retention_(retention) {}

    // Recovers what the nodes hold, and calls `done`. Pass false for `knows_every_node` if nodes that joined with a
    // token may have been forgotten with the catalog: nobody would miss them, so nothing is then taken for garbage
    // unless the request says so.
    void run(const schemas::RecoverCatalog& request, Done done, bool knows_every_node = true);
    // The same for a caller that has made sure that the nodes have reported, and that none is running.
    void start(const schemas::RecoverCatalog& request, Done done, bool knows_every_node);
    bool is_running() const { return run_ != nullptr; }

private:
    struct Run {
        schemas::RecoverCatalog request;
        Done done;
        std::map<base::CheckpointId, std::vector<base::StoreId>> to_fetch{};  // with the holders not yet tried
        std::vector<schemas::CheckpointRecord> records{};
        std::multimap<FragmentId, base::StoreId> fragments{};
        std::vector<base::SegmentId> ids{};  // every unknown one, of either kind
        schemas::RecoverCatalog::Reply reply{};
        bool knows_every_node = true;
    };

    void fetch_next();
    void finish(const base::Result<schemas::RecoverCatalog::Reply>& reply);
    void import_all();
    std::string name_for(const schemas::CheckpointRecord& record);

    Catalog& catalog_;
    Nodes& nodes_;
    NodeLinks& links_;
    Retention& retention_;
    std::unique_ptr<Run> run_;
};

}  // namespace ckpt::cdrm
