#include "cdrm/repair/catch_up.h"

#include <algorithm>

#include "common/base/log.h"
#include "common/base/text.h"

namespace ckpt::cdrm {
namespace {

constexpr const char* first_round_mark = "must catch up";

std::string unheard_mark(const std::string& node) {
    return "must catch up from " + node;
}

}  // namespace

CatchUp::CatchUp(Catalog& catalog, Nodes& nodes, CatalogRecovery& recovery, Retention& retention, Clock clock)
    : catalog_(catalog),
      nodes_(nodes),
      recovery_(recovery),
      retention_(retention),
      clock_(std::move(clock)),
      is_first_round_due_(catalog.mark(first_round_mark) != 0) {
    nodes_.set_catching_up(is_first_round_due_);
    for (const auto& [name, node] : nodes_.states().nodes()) {
        if (catalog.mark(unheard_mark(name)) != 0) nodes_.unheard_since_restore.insert(name);
    }
}

void CatchUp::mark_as_restored(Catalog& catalog) {
    catalog.set_mark(first_round_mark, 1);
    for (const auto& [name, node] : catalog.nodes()) catalog.set_mark(unheard_mark(name), 1);
    catalog.skip_attempts();
}

void CatchUp::on_tick() {
    const bool has_one_returned = std::ranges::any_of(nodes_.unheard_since_restore, [&](const std::string& name) {
        return nodes_.inventories().find(nodes_.states().nodes().at(name).report.store) != nullptr;
    });
    if (!(is_first_round_due_ || has_one_returned) || recovery_.is_running() || !nodes_.has_inventories() ||
        clock_() < next_try_)
        return;
    const auto done = [this](const base::Result<schemas::RecoverCatalog::Reply>& reply) {
        if (reply.ok()) return end_round(reply.value().missing_nodes);

        base::log_warning("cannot catch up from the nodes yet: {}", reply.error().what());
        next_try_ = clock_() + std::chrono::seconds(5);
        // A node that has gone, or has set a damaged record aside, is no obstacle the next time. If the trouble lasts,
        // the jobs that have unknown records are still refused by name, and the others need not wait for ever.
        constexpr unsigned most_failed_rounds = 12;
        if (++failed_rounds_ >= most_failed_rounds && catalog_.file().is_writable()) nodes_.set_catching_up(false);
    };
    // Nodes may have joined since the backup, so what no record names is not certain to be garbage.
    recovery_.start({}, done, false);
}

void CatchUp::end_round(const std::vector<std::string>& missing_nodes) {
    forget_deleted_checkpoints(missing_nodes.empty());
    listener_();
    catalog_.transaction([&] {
        catalog_.set_mark(first_round_mark, 0);
        // These include the nodes that have joined since the backup.
        for (const std::string& name : is_first_round_due_ ? missing_nodes : std::vector<std::string>()) {
            if (!nodes_.states().nodes().contains(name)) continue;
            catalog_.set_mark(unheard_mark(name), 1);
            nodes_.unheard_since_restore.insert(name);
        }
        std::erase_if(nodes_.unheard_since_restore, [&](const std::string& name) {
            const bool is_heard = std::ranges::count(missing_nodes, name) == 0;
            if (is_heard) catalog_.set_mark(unheard_mark(name), 0);
            return is_heard;
        });
    });
    is_first_round_due_ = false;
    nodes_.set_catching_up(false);
    base::log_info("caught up from the nodes{}", missing_nodes.empty() ? "" : ", but for " + base::join(missing_nodes));
}

// The backup lists checkpoints that were retired or removed after it. Their nodes are there, with the same folders, and
// have no fragment of them. The fragments might instead have been moved to a node that is away, so while one is, only
// a checkpoint that has a successor is given up.
void CatchUp::forget_deleted_checkpoints(bool have_all_reported) {
    catalog_.transaction([&] {
        for (const base::SegmentId& id : catalog_.segments_with_losses()) {
            const std::optional<StoredSegment> segment = catalog_.committed_segment(id);
            if (!segment || std::ranges::count(segment->lost, false) > 0) continue;
            for (const CheckpointRow& row : catalog_.checkpoints_using(id)) {
                const std::string& job = row.head.save.job;
                if (row.removed || !(have_all_reported || catalog_.newest(job, row.head.version + 1, no_limit)))
                    continue;
                catalog_.mark_removed(job, row.head.version);
                retention_.review(job);
                base::log_info("{} has been deleted since the backup", base::describe_version(job, row.head.version));
            }
        }
    });
}

}  // namespace ckpt::cdrm
