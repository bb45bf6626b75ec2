#include "monitor/service/manager_view.h"

#include <algorithm>

#include "common/base/job_names.h"
#include "common/base/version.h"
#include "common/net/own_address.h"
#include "common/segment/layout.h"
#include "federation/send/summaries.h"

namespace ckpt::monitor {
namespace {

FragmentPlace::Role role_of(const coding::Scheme& scheme, unsigned fragment) {
    if (scheme.code == coding::CodeId::replica) return FragmentPlace::Role::copy;
    if (scheme.code == coding::CodeId::bcode) return FragmentPlace::Role::both;
    return fragment < scheme.data ? FragmentPlace::Role::data : FragmentPlace::Role::parity;
}

}  // namespace

ManagerView::ManagerView(base::EventLoop& loop, net::Server& server, const Config& config,
                         const base::Path& events_file, bool insecure)
    : server_(server), insecure_(insecure), monitor_(loop, server, *this, config, events_file) {}

void ManagerView::watch(const Components& components) {
    parts_.emplace(components);
    EventRecorder& recorder = monitor_.recorder();
    cdrm::Nodes& nodes = components.cdrm.nodes;
    for (const auto& [name, node] : nodes.states().nodes()) recorder.know_node(name, node.report);
    nodes.on_change_batched([&] {
        for (const auto& [name, node] : nodes.states().nodes()) {
            if (!node.awaited) recorder.on_node(name, node.state, node.reason, node.report);
        }
        monitor_.review_safety();
    });
    components.cdrm.catalog.on_event([this](const cdrm::Event& event) { record(event); });
    components.supervisor.on_step([&](const em::JobStep& step) {
        recorder.on_job_step(step.before, step.job, step.lines);
        monitor_.review_risks();
    });
}

void ManagerView::record(const cdrm::Event& event) {
    using Change = cdrm::MemberChanged::Change;
    EventRecorder& recorder = monitor_.recorder();
    if (const auto* saved = std::get_if<cdrm::SaveCommitted>(&event)) {
        recorder.on_commit(owned(saved->job), saved->version, saved->size_bytes);
    } else if (const auto* failed = std::get_if<cdrm::SaveFailed>(&event)) {
        recorder.on_failed_save(owned(failed->job), failed->reason);
    } else if (const auto* loss = std::get_if<cdrm::FragmentLost>(&event)) {
        recorder.on_loss(owned(loss->job), loss->node, loss->is_damaged);
    } else if (const auto* repair = std::get_if<cdrm::RepairEnded>(&event)) {
        recorder.on_repair(owned(repair->job), repair->fragments, repair->from_node, repair->to_node, repair->failure);
    } else if (const auto* member = std::get_if<cdrm::MemberChanged>(&event)) {
        const Kind& kind = member->change == Change::invited  ? kinds::member_invited
                           : member->change == Change::joined ? kinds::member_joined
                                                              : kinds::member_revoked;
        const bool is_node = parts_->cdrm.nodes.states().nodes().contains(member->member);
        recorder.note(kind, member->text, is_node ? member->member : "");
    }
    monitor_.review_risks();
}

void ManagerView::note_manager_fault(const std::string& fault) {
    if (std::exchange(manager_fault_, fault) == fault) return;
    if (fault.empty()) return monitor_.recorder().note(kinds::manager_recovered, "the manager can write again");
    monitor_.recorder().note(kinds::manager_fault, fault);
}

// A manager that cannot write may never settle, and the status is what says so.
void ManagerView::require_settled() {
    if (parts_->cdrm.catalog.file().is_writable()) parts_->cdrm.nodes.require_inventories();
}

schemas::ClusterStatus ManagerView::outline() {
    schemas::ClusterStatus status{.unix_ms = base::unix_ms(),
                                  .version = base::version(),
                                  .insecure = insecure_,
                                  .one_machine = net::is_loopback(server_.address().host),
                                  .starting = !parts_->cdrm.nodes.states().is_settled(parts_->cdrm.clock())};
    status.nodes = parts_->cdrm.nodes.summaries();
    status.repairs = parts_->cdrm.repairs.summary();
    status.unknown_data = !parts_->cdrm.nodes.describe_unknown("").empty();
    const std::set<std::string>& unheard = parts_->cdrm.nodes.unheard_since_restore;
    status.unheard_nodes.assign(unheard.begin(), unheard.end());
    status.manager_fault = parts_->cdrm.catalog.file().fault();
    return status;
}

std::vector<std::string> ManagerView::job_names() {
    // With a damaged catalog the verdict still has to come, since it is what tells the admin.
    const auto stored = base::capture([&] { return parts_->cdrm.catalog.jobs_with_checkpoints(); });
    if (!stored.ok() && !parts_->cdrm.catalog.file().is_writable()) return {};
    std::vector<std::string> names = stored.value();
    for (const schemas::JobRecord* job : parts_->supervisor.active_jobs()) names.push_back(job->spec.name);
    return names;
}

schemas::JobStatus ManagerView::job(const std::string& name) {
    const auto status = base::capture([&] { return read_job(name); });
    return status.ok() || parts_->cdrm.catalog.file().is_writable() ? status.value() : schemas::JobStatus{name};
}

schemas::JobStatus ManagerView::read_job(const std::string& name) {
    const cdrm::JobRow row = parts_->cdrm.catalog.job(name);
    if (!row.object.is_job()) return {name};
    schemas::JobStatus status{name, parts_->ownership.owner_of(name)};
    if (const std::optional<schemas::JobRecord> record = parts_->jobs.find(name)) {
        status.has_run = true;
        status.run = em::summarise(*record);
        status.run.command.clear();
        status.first_version = record->first_version;
    }
    bool last_save_failed = row.closed_sequence > 0;
    for (const cdrm::CheckpointRow& checkpoint : parts_->cdrm.catalog.checkpoints(name)) {
        if (checkpoint.head.save == schemas::SaveKey{name, row.attempt, row.closed_sequence}) last_save_failed = false;
        if (!checkpoint.removed) status.checkpoints.push_back(parts_->cdrm.checkpoints.summarise(checkpoint));
    }
    if (last_save_failed && parts_->cdrm.leases.has_writer(name, row.attempt)) status.save_failure = row.failure;
    if (parts_->federation.context.ledger.job(name) == nullptr) return status;
    for (const schemas::RemoteSummary& remote :
         federation::summarise(parts_->federation.context, parts_->federation.replicator, name)) {
        if (remote.state == schemas::RemoteState::overdue) status.remote_failure = remote.reason;
    }
    return status;
}

Week ManagerView::idle_hours(const std::string& node) {
    Week week;
    std::ranges::transform(parts_->cdrm.nodes.idle_by_hour(node), week.begin(), [](double share) {
        return share >= 0 ? std::optional(static_cast<float>(share)) : std::nullopt;
    });
    return week;
}

std::vector<SegmentGroup> ManagerView::fragments(const std::string& job, std::uint64_t version) {
    std::vector<cdrm::StoredSegment> segments;
    if (const auto row = parts_->cdrm.catalog.newest(job, version, version))
        segments = parts_->cdrm.catalog.segments(row->head.id);
    std::vector<SegmentGroup> groups;
    std::map<std::tuple<std::string, std::vector<base::StoreId>, std::vector<bool>>, std::size_t> known;
    for (const cdrm::StoredSegment& segment : segments) {
        const coding::Scheme scheme = segment::to_scheme(segment.record.shape.code);
        const std::vector<base::StoreId>& stores = segment.record.stores;
        const auto [found, is_new] = known.try_emplace({to_string(scheme), stores, segment.lost}, groups.size());
        if (is_new) {
            groups.push_back({.scheme = to_string(scheme),
                              .can_lose = parts_->cdrm.nodes.health_of(std::span(&segment, 1)).can_lose});
            for (unsigned i = 0; i < stores.size(); ++i) {
                const auto state = segment.lost[i]                                      ? FragmentPlace::State::lost
                                   : parts_->cdrm.nodes.reader_of(stores[i]) == nullptr ? FragmentPlace::State::away
                                                                                        : FragmentPlace::State::sound;
                groups.back().fragments.push_back(
                    {parts_->cdrm.nodes.locate(stores[i]).node, role_of(scheme, i), state});
            }
        }
        ++groups[found->second].segments;
        groups[found->second].size_bytes += segment.record.shape.size_bytes;
    }
    return groups;
}

}  // namespace ckpt::monitor
