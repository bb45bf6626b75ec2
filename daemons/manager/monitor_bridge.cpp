#include "daemons/manager/monitor_bridge.h"

#include <algorithm>

#include "common/base/job_names.h"
#include "common/base/version.h"
#include "common/net/own_address.h"
#include "common/segment/layout.h"
#include "federation/send/summaries.h"

namespace ckpt::daemons {
namespace {

using monitor::FragmentPlace;

FragmentPlace::Role role_of(const coding::Scheme& scheme, unsigned fragment) {
    if (scheme.code == coding::CodeId::replica) return FragmentPlace::Role::copy;
    if (scheme.code == coding::CodeId::bcode) return FragmentPlace::Role::both;
    return fragment < scheme.data ? FragmentPlace::Role::data : FragmentPlace::Role::parity;
}

}  // namespace

MonitorBridge::MonitorBridge(base::EventLoop& loop, net::Server& server, const Parts& parts,
                             const monitor::Config& config, const base::Path& events_file, bool insecure)
    : server_(server),
      cdrm_(parts.cdrm),
      ownership_(parts.ownership),
      jobs_(parts.jobs),
      supervisor_(parts.supervisor),
      federation_(parts.federation),
      insecure_(insecure),
      one_machine_(net::is_loopback(server.address().host)),
      monitor_(loop, server, *this, config, events_file) {
    listen_to_nodes();
    listen_to_jobs();
}

void MonitorBridge::record_member(cdrm::MemberChange change, const std::string& member, const std::string& text) {
    const monitor::Kind& kind = change == cdrm::MemberChange::invited  ? monitor::kinds::member_invited
                                : change == cdrm::MemberChange::joined ? monitor::kinds::member_joined
                                                                       : monitor::kinds::member_revoked;
    monitor_.recorder().note(kind, text, cdrm_.nodes.states().nodes().contains(member) ? member : "");
}

void MonitorBridge::listen_to_nodes() {
    monitor::EventRecorder& recorder = monitor_.recorder();
    for (const auto& [name, node] : cdrm_.nodes.states().nodes()) recorder.know_node(name, node.report);
    cdrm_.nodes.on_change_batched([&] {
        for (const auto& [name, node] : cdrm_.nodes.states().nodes()) {
            if (!node.awaited) recorder.on_node(name, node.state, node.reason, node.report);
        }
        monitor_.review_safety();
    });
    cdrm_.nodes.inventories().on_loss = [&](const std::string& node, const base::SegmentId& segment, bool damaged) {
        recorder.on_loss(owned(cdrm_.catalog.job_of(segment)), node, damaged);
    };
    cdrm_.repairs.on_end = [&](const cdrm::Repairs::Outcome& repair) {
        recorder.on_repair(owned(cdrm_.catalog.job_of(repair.segment)), repair.fragments, repair.from, repair.to,
                           repair.failure);
    };
}

void MonitorBridge::listen_to_jobs() {
    monitor::EventRecorder& recorder = monitor_.recorder();
    supervisor_.on_step(
        [&](auto before, const auto& job, const auto& lines) { recorder.on_job_step(before, job, lines); });
    cdrm_.saves.on_end = [&](const schemas::SaveKey& save, const base::Result<std::uint64_t>& version) {
        if (!version.ok()) return recorder.on_failed_save(owned(save.job), version.error().what());
        if (const auto row = cdrm_.catalog.newest(save.job, version.value(), version.value()))
            recorder.on_commit({save.job, row->head.owner}, row->head.version, row->size_bytes);
    };
}

schemas::ClusterStatus MonitorBridge::outline() {
    schemas::ClusterStatus status{.unix_ms = base::unix_ms(),
                                  .version = base::version(),
                                  .insecure = insecure_,
                                  .one_machine = one_machine_,
                                  .starting = !cdrm_.nodes.states().is_settled(cdrm_.clock())};
    status.nodes = cdrm_.nodes.summaries();
    status.repairs = cdrm_.repairs.summary();
    status.unknown_data = !cdrm_.nodes.describe_unknown("").empty();
    return status;
}

std::vector<std::string> MonitorBridge::job_names() {
    std::vector<std::string> names = cdrm_.catalog.jobs_with_surplus(0);
    std::erase_if(names, [](const std::string& name) { return name.starts_with(base::internal_prefix); });
    for (const schemas::JobRecord* job : supervisor_.active_jobs()) names.push_back(job->spec.name);
    return names;
}

schemas::JobStatus MonitorBridge::job(const std::string& name) {
    if (name.starts_with(base::internal_prefix)) return {name};
    const cdrm::JobRow row = cdrm_.catalog.job(name);
    schemas::JobStatus status{name, ownership_.owner_of(name)};
    if (const std::optional<schemas::JobRecord> record = jobs_.find(name)) {
        status.has_run = true;
        status.run = em::summarise(*record);
        status.run.command.clear();
        status.first_version = record->first_version;
    }
    bool last_save_failed = row.closed_sequence > 0;
    for (const cdrm::CheckpointRow& checkpoint : cdrm_.catalog.checkpoints(name)) {
        if (checkpoint.head.save == schemas::SaveKey{name, row.attempt, row.closed_sequence}) last_save_failed = false;
        if (!checkpoint.removed) status.checkpoints.push_back(cdrm_.checkpoints.summarise(checkpoint));
    }
    if (last_save_failed && cdrm_.leases.has_writer(name, row.attempt)) status.save_failure = row.failure;
    if (federation_.context.ledger.job(name) == nullptr) return status;
    for (const schemas::RemoteSummary& remote :
         federation::summarise(federation_.context, federation_.replicator, name)) {
        if (remote.state == schemas::RemoteState::overdue) status.remote_failure = remote.reason;
    }
    return status;
}

monitor::Week MonitorBridge::idle_hours(const std::string& node) {
    monitor::Week week;
    std::ranges::transform(cdrm_.nodes.idle_by_hour(node), week.begin(), [](double share) {
        return share >= 0 ? std::optional(static_cast<float>(share)) : std::nullopt;
    });
    return week;
}

std::vector<monitor::SegmentGroup> MonitorBridge::fragments(const std::string& job, std::uint64_t version) {
    std::vector<cdrm::StoredSegment> segments;
    if (const auto row = cdrm_.catalog.newest(job, version, version)) segments = cdrm_.catalog.segments(row->head.id);
    std::vector<monitor::SegmentGroup> groups;
    std::map<std::tuple<std::string, std::vector<base::StoreId>, std::vector<bool>>, std::size_t> known;
    for (const cdrm::StoredSegment& segment : segments) {
        const coding::Scheme scheme = segment::to_scheme(segment.record.shape.code);
        const std::vector<base::StoreId>& stores = segment.record.stores;
        const auto [found, is_new] = known.try_emplace({to_string(scheme), stores, segment.lost}, groups.size());
        if (is_new) {
            groups.push_back(
                {.scheme = to_string(scheme), .can_lose = cdrm_.nodes.health_of(std::span(&segment, 1)).can_lose});
            for (unsigned i = 0; i < stores.size(); ++i) {
                const auto state = segment.lost[i]                               ? FragmentPlace::State::lost
                                   : cdrm_.nodes.reader_of(stores[i]) == nullptr ? FragmentPlace::State::away
                                                                                 : FragmentPlace::State::sound;
                groups.back().fragments.push_back({cdrm_.nodes.locate(stores[i]).node, role_of(scheme, i), state});
            }
        }
        ++groups[found->second].segments;
        groups[found->second].size_bytes += segment.record.shape.size_bytes;
    }
    return groups;
}

}  // namespace ckpt::daemons
