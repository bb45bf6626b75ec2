#include "cdrm/repair/catalog_recovery.h"

#include <algorithm>

#include "cdrm/repair/fragment_search.h"
#include "common/base/job_names.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/segment/layout.h"

namespace ckpt::cdrm {
namespace {

void check_record(const schemas::CheckpointRecord& record) {
    if (record.format > schemas::format_version)
        base::fail(base::Code::failed, "it has a newer format; upgrade gridckpt");
    base::check_job_name(record.save.job);
    if (record.segments.empty() || record.parts.size() != record.ranks)
        base::fail(base::Code::damaged, "it is incomplete");
    for (const schemas::SegmentRecord& segment : record.segments) segment::checked_layout(segment);
}

}  // namespace

void CatalogRecovery::run(const schemas::RecoverCatalog& request, Done done, bool knows_every_node) {
    if (run_) base::fail(base::Code::try_again, "the catalog is being recovered");
    catalog_.database().require_writable();
    nodes_.require_inventories();
    start(request, std::move(done), knows_every_node);
}

void CatalogRecovery::start(const schemas::RecoverCatalog& request, Done done, bool knows_every_node) {
    run_ = std::make_unique<Run>(Run{request, std::move(done)});
    run_->knows_every_node = knows_every_node;
    for (const auto& [name, node] : nodes_.states().nodes()) {
        const Inventories::Holdings* holdings = nodes_.inventories().find(node.report.store);
        if (holdings == nullptr) {
            run_->reply.missing_nodes.push_back(name);
            continue;
        }
        for (const schemas::RecordLabel& record : holdings->unknown_records) {
            run_->to_fetch[record.id].push_back(node.report.store);
            run_->ids.push_back(base::SegmentId::from(record.id.view()));
        }
        for (const FragmentId& fragment : holdings->unknown_fragments) {
            run_->fragments.emplace(fragment, node.report.store);
            run_->ids.push_back(fragment.first);
        }
    }
    fetch_next();
}

// The caller hears first, while the inventories that the run was based on still count.
void CatalogRecovery::finish(const base::Result<schemas::RecoverCatalog::Reply>& reply) {
    const std::unique_ptr<Run> run = std::move(run_);
    const auto told = base::capture([&] { run->done(reply); });
    nodes_.recount();
    retention_.review_all();
    told.value();
}

void CatalogRecovery::fetch_next() {
    if (run_->to_fetch.empty()) {
        const auto reply = base::capture([&] {
            catalog_.transaction([&] { import_all(); });
            return run_->reply;
        });
        return finish(reply);
    }
    auto& [id, holders] = *run_->to_fetch.begin();
    const auto on_record = [this, id = id, &holders = holders](const base::Result<schemas::CheckpointRecord>& record) {
        try {
            check_record(record.value());
            run_->records.push_back(record.value());
            run_->to_fetch.erase(id);
        } catch (const base::Error& error) {
            if (holders.empty()) {
                const base::Error failure(base::Code::unavailable,
                                          fmt::format("cannot read the record {}: {}", id.hex(), error.what()));
                return finish(failure);
            }
        }
        fetch_next();
    };
    const Node* holder = nodes_.states().holder_of(holders.back());
    holders.pop_back();
    if (holder == nullptr) return on_record(base::Error(base::Code::unavailable, "its node went away"));
    links_.read_record(*holder, id, on_record);
}

// The name under which the checkpoint is imported. It keeps its own, unless that belongs to another member now, or has
// other work that this checkpoint would be mixed up with or would displace.
std::string CatalogRecovery::name_for(const schemas::CheckpointRecord& record) {
    const auto is_taken = [&](const std::string& name) {
        const std::string owner = catalog_.job(name).owner;
        return (!owner.empty() && owner != record.owner) ||
               catalog_.has_rival_of(name, record.version, record.created_unix_ms);
    };
    std::string name = record.save.job;
    for (int copy = 1; is_taken(name); ++copy) {
        name = fmt::format("{}.recovered-{}", record.save.job.substr(0, 230), copy);
    }
    return name;
}

void CatalogRecovery::import_all() {
    std::ranges::sort(run_->records, std::greater(),
                      [](const auto& record) { return std::pair(record.version, record.created_unix_ms); });
    for (schemas::CheckpointRecord& record : run_->records) {
        if (catalog_.names(record.id)) continue;
        for (schemas::SegmentRecord& segment : record.segments)
            segment.stores = locate_fragments(segment, run_->fragments);
        const std::string original = std::exchange(record.save.job, name_for(record));
        catalog_.import(record);
        if (nodes_.is_catching_up()) {
            catalog_.resume_writer(record.save);
        } else {
            catalog_.fence_writer(record.save);
        }
        if (!base::object_named(original).is_job()) continue;
        run_->reply.recovered.push_back({record.save.job, record.version, original});
        base::log_info("recovered version {} of job {}", record.version, base::quote(record.save.job));
    }
    std::ranges::reverse(run_->reply.recovered);
    // What no record names is left over from unfinished saves, but that is certain only if every node was asked.
    if ((run_->knows_every_node && run_->reply.missing_nodes.empty()) || run_->request.without_missing_nodes)
        catalog_.adopt_epochs(run_->ids);
}

}  // namespace ckpt::cdrm
