#include "cdrm/checkpoints/checkpoints.h"

#include <algorithm>

#include "common/base/job_names.h"
#include "common/base/result.h"
#include "common/base/text.h"
#include "common/segment/layout.h"

namespace ckpt::cdrm {

using base::Code;

Checkpoints::Checkpoints(const ManagerConfig& config, Catalog& catalog, Nodes& nodes, Leases& leases, Clock clock)
    : catalog_(catalog),
      nodes_(nodes),
      leases_(leases),
      clock_(std::move(clock)),
      leases_known_from_(clock_() + (catalog_.ids().sequence() > 0 ? config.lease_grace : base::Duration())),
      writers_known_from_(std::min(leases_known_from_, clock_() + std::chrono::milliseconds(1500))) {
    nodes_.on_change([this] { last_choice_ = {}; });
}

std::vector<std::string> Checkpoints::node_names(const std::set<base::StoreId>& stores) const {
    std::set<std::string> names;
    for (const base::StoreId& store : stores) names.insert(nodes_.locate(store).node);
    return {names.begin(), names.end()};
}

std::optional<Choice> Checkpoints::choose(const std::string& job, std::uint64_t least, std::uint64_t most) {
    nodes_.require_all_known(job);
    std::string passed_over;
    least = std::max<std::uint64_t>(least, 1);
    for (auto row = catalog_.newest(job, least, most); row; row = catalog_.newest(job, least, row->head.version - 1)) {
        const std::uint64_t version = row->head.version;
        // Every rank of a restarting job asks, and each answer would read the segments of all ranks. So a verdict is
        // kept for a second, or until a node changes.
        const bool is_known = row->head.id == last_choice_ && clock_() < last_choice_holds_until_;
        const Health health = is_known ? Health{} : nodes_.health_of(catalog_.segments(row->head.id));
        if (health.is_restorable()) {
            if (!is_known) last_choice_holds_until_ = clock_() + std::chrono::seconds(1);
            last_choice_ = row->head.id;
            // A checkpoint that this manager has committed itself is the newest, whatever an absent node holds.
            const std::set<std::string>& unheard = nodes_.unheard_since_restore;
            if (passed_over.empty() && most == no_limit && !unheard.empty() &&
                !catalog_.ids().is_recent(row->head.id.view()) && catalog_.job(job).object.is_job()) {
                passed_over = fmt::format("the manager was restored from a backup, and newer checkpoints may be on {}",
                                          base::join({unheard.begin(), unheard.end()}));
            }
            return Choice{*row, passed_over.empty() ? "" : fmt::format("{}; using version {}", passed_over, version)};
        }
        if (!passed_over.empty()) continue;
        passed_over = fmt::format("{} is out of reach: it needs {} more of {}", base::describe_version(job, version),
                                  -health.can_lose, base::join(node_names(health.missing)));
    }
    if (!passed_over.empty()) throw base::Error(Code::unavailable, passed_over);
    return std::nullopt;
}

Search Checkpoints::search(const std::string& job, std::uint64_t least, std::uint64_t most) {
    if (!catalog_.job(job).object.is_job()) return {choose(job, least, most)};
    nodes_.require_all_known(job);
    const auto local = base::capture([&] { return choose(job, least, most); });
    std::optional<Choice> choice = local.ok() ? local.value() : std::nullopt;
    Recall recall;
    try {
        recall = remote_->recall(job, least, most, choice ? choice->checkpoint.head.version : 0);
    } catch (const base::Error& error) {
        if (!local.ok()) base::fail(error.code(), "{}; {}", local.error().what(), error.what());
        if (!choice || error.code() == Code::try_again) throw;
        recall.warning = fmt::format("{}; using version {}", error.what(), choice->checkpoint.head.version);
    }
    if (!recall.waiting.empty()) return {std::nullopt, recall};
    if (!local.ok()) throw base::Error(local.error());
    if (choice && !recall.warning.empty()) choice->warning += (choice->warning.empty() ? "" : "; ") + recall.warning;
    return {choice, recall};
}

schemas::OpenCheckpoint::Reply Checkpoints::open(const schemas::OpenCheckpoint& request) {
    base::check_job_name(request.job);
    const std::uint64_t newest = request.below != 0 ? request.below - 1 : no_limit;
    const std::uint64_t most = request.version != 0 ? request.version : newest;
    std::optional<Choice> choice;
    if (request.even_out_of_reach) {
        nodes_.require_all_known(request.job);
        if (const auto row = catalog_.newest(request.job, request.version, most)) choice = Choice{*row};
    } else if (request.local_only) {
        choice = choose(request.job, request.version, most);
    } else {
        auto [found, recall] = search(request.job, request.version, most);
        if (!found && request.patient && !(recall.waiting.empty() && recall.warning.empty()))
            return {.warning = recall.warning, .waiting = recall.waiting};
        if (!recall.waiting.empty()) throw base::Error(Code::try_again, recall.waiting);
        choice = std::move(found);
    }
    if (!choice) {
        base::fail(Code::not_found, "job {} has no {}; `ckpt ls` shows what is stored", base::quote(request.job),
                   request.version != 0 ? fmt::format("version {}", request.version) : "checkpoint");
    }

    leases_.pin(request.lease, choice->checkpoint.head.id, clock_());
    schemas::OpenCheckpoint::Reply reply{
        .checkpoint =
            catalog_.record(choice->checkpoint, request.one_part ? std::optional(request.rank) : std::nullopt),
        .warning = choice->warning};
    std::set<base::StoreId> stores;
    for (const auto& segment : reply.checkpoint.segments) stores.insert(segment.stores.begin(), segment.stores.end());
    for (const base::StoreId& store : stores) reply.locations.push_back(nodes_.locate(store));
    return reply;
}

schemas::CheckpointSummary Checkpoints::summarise(const CheckpointRow& row) const {
    const std::vector<StoredSegment> segments = catalog_.segments(row.head.id);
    const Health health = nodes_.health_of(segments);
    schemas::CheckpointSummary summary{.job = row.head.save.job,
                                       .version = row.head.version,
                                       .size_bytes = row.size_bytes,
                                       .ranks = row.head.ranks,
                                       .created_unix_ms = row.head.created_unix_ms,
                                       .can_lose = health.can_lose};
    const auto narrowest =
        std::ranges::min_element(segments, {}, [](const auto& segment) { return segment.record.shape.code.data; });
    if (narrowest != segments.end()) summary.scheme = to_string(segment::to_scheme(narrowest->record.shape.code));
    summary.nodes = node_names(health.stores);
    summary.missing_nodes = node_names(health.missing);
    summary.domain_margins = nodes_.domain_margins_of(segments);
    return summary;
}

std::vector<schemas::CheckpointSummary> Checkpoints::list(const std::string& job) {
    if (job.empty()) {
        nodes_.require_inventories();
    } else {
        nodes_.require_all_known(job);
    }
    std::vector<schemas::CheckpointSummary> summaries;
    for (const CheckpointRow& row : catalog_.checkpoints(job)) {
        if (!row.removed) summaries.push_back(summarise(row));
    }
    return summaries;
}

}  // namespace ckpt::cdrm
