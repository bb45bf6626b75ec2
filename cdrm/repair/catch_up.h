// Brings a catalog that was restored from a backup up to date with the nodes, which have gone on since.
#pragma once

#include <functional>
#include <optional>

#include "cdrm/repair/catalog_recovery.h"

namespace ckpt::cdrm {

// Nothing is stored, started or restored before a first round with the nodes that are there. Each node that was away
// gets another round when it returns, and until then a restore warns that it may hold something newer. All of that is
// noted in the catalog, so a restart of the manager changes nothing.
class CatchUp {
public:
    CatchUp(Catalog& catalog, Nodes& nodes, CatalogRecovery& recovery, Retention& retention, Clock clock);

    // Call it on the catalog of a backup, before a manager starts with it.
    static void mark_as_restored(Catalog& catalog);

    // The listener is called at the end of each round, before any job can start on what the round has found.
    void on_round(std::function<void()> listener) { listener_ = std::move(listener); }
    // Call it every second or so.
    void on_tick();

private:
    void end_round(const std::vector<std::string>& missing_nodes);
    void forget_deleted_checkpoints(bool have_all_reported);

    Catalog& catalog_;
    Nodes& nodes_;
    CatalogRecovery& recovery_;
    Retention& retention_;
    Clock clock_;
    bool is_first_round_due_;
    base::Time next_try_{};
    unsigned failed_rounds_ = 0;
    std::function<void()> listener_ = [] {};
};

}  // namespace ckpt::cdrm
