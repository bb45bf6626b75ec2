#include "federation/recall/recall_task.h"

#include <algorithm>

#include "common/base/job_names.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "federation/records/home_job.h"
#include "federation/records/signed_record.h"
#include "federation/site/remote_reader.h"

namespace ckpt::federation {
namespace {

using base::Code;

void take_if_newer(Candidate& candidate, const std::string& bytes) {
    const auto opened = base::capture([&] { return open_record(bytes); });
    if (!opened.ok() || opened.value().signer != candidate.signer) return;
    const schemas::RemoteRecord& record = opened.value().record;
    if (record.lineage == candidate.record.lineage && record.revision > candidate.record.revision)
        candidate.record = record;
}

// This cluster may have been off while the job saved again, finished or was removed. The home knows best, and
// otherwise the other hosts do.
void refresh(Candidate& candidate, const net::Identity& identity, const CancelToken& cancel) {
    base::EventLoop loop;
    const base::Subscription cancellation = cancel(loop);
    net::Client as_itself(loop, identity);
    net::Client as_guest(loop, {net::KeyPair::from_secret(candidate.record.reader_secret)});
    const schemas::LineageKey key{candidate.home.key, candidate.record.lineage};
    std::vector<base::Subscription> calls;
    std::size_t answers = 0;
    const auto from_home = [&](const base::Result<net::Answer<schemas::ProbeHome>>& answer) {
        ++answers;
        if (answer.ok()) take_if_newer(candidate, answer.value().reply.record);
        const bool is_silent = !answer.ok() && answer.error().code() == Code::unreachable;
        candidate.state = answer.ok() ? HomeState::alive : is_silent ? HomeState::silent : HomeState::unpeered;
    };
    const auto from_host = [&](const base::Result<net::Answer<schemas::FetchRecord>>& answer) {
        ++answers;
        if (!answer.ok()) return;
        const schemas::FetchRecord::Reply& reply = answer.value().reply;
        take_if_newer(candidate, reply.record);
        if (reply.takeover.newest_version > candidate.takeover.newest_version) candidate.takeover = reply.takeover;
    };
    calls.push_back(as_itself.call({candidate.home.address, key.home}, schemas::ProbeHome{key.lineage}, from_home));
    for (const schemas::ClusterCard& host : candidate.record.hosts) {
        if (host.key != identity.keys.public_key)
            calls.push_back(as_guest.call({host.address, host.key}, schemas::FetchRecord{key}, from_host));
    }
    loop.run_until([&] { return answers == calls.size() || candidate.state == HomeState::alive; });
}

std::string describe(const RecallTask& task, const Candidate& source, std::uint64_t version) {
    const std::string name = base::describe_version(task.job, version);
    return task.kind == RecallTask::Kind::own ? "the remote copy of " + name
                                              : fmt::format("{} of cluster {}", name, source.home.name);
}

std::string stage(RemoteReader& reader, const schemas::RemoteRecord& record, const schemas::RemoteVersion& version,
                  const NodeStore& nodes, const CancelToken& cancel) {
    std::map<base::SegmentId, const schemas::RemoteSegment*> segments;
    for (const schemas::RemoteSegment* segment : segments_of(record, version)) segments[segment->id] = segment;
    std::string name = base::recall_name(base::RunId::random());
    nodes.stage(
        name, version.checkpoint, [&](const base::SegmentId& id) { return reader.read(*segments.at(id)); }, cancel);
    return name;
}

}  // namespace

RecallTask::Outcome RecallTask::run(const net::Identity& identity, const NodeStore& nodes,
                                    const std::function<void(const std::string&)>& say,
                                    const CancelToken& cancel) const {
    std::vector<Candidate> known = candidates;
    Failover failover{known.data()};
    if (kind != Kind::own) {
        for (Candidate& candidate : known) refresh(candidate, identity, cancel);
        failover = kind == Kind::automatic ? decide_failover(known) : Failover{&choose_requested(job, known)};
    }
    if (failover.source == nullptr) return {.warning = failover.warning};

    const Candidate& source = *failover.source;
    schemas::RemoteRecord record = source.record;
    std::ranges::replace_if(
        record.hosts, [&](const schemas::ClusterCard& host) { return host.key == self.key; }, self);
    const std::uint64_t oldest = std::max(least, kind == Kind::automatic ? record.first_version : 0);
    RemoteReader reader(identity, source.home.key, record, cancel);
    std::string passed_over;
    for (auto version = record.versions.rbegin(); version != record.versions.rend(); ++version) {
        const schemas::CheckpointRecord& checkpoint = version->checkpoint;
        if (checkpoint.version < oldest || checkpoint.version > most) continue;
        const std::string what = describe(*this, source, checkpoint.version);
        try {
            for (const schemas::RemoteSegment* segment : segments_of(record, *version)) reader.require_reach(*segment);
            say("fetching " + what);
            const std::string staged_name = stage(reader, record, *version, nodes, cancel);
            const std::string why = source.state == HomeState::silent && kind == Kind::automatic
                                        ? fmt::format("cluster {} does not answer, so ", source.home.name)
                                        : "";
            return {staged_name, source, checkpoint,
                    fmt::format("{}{}this is {}", passed_over.empty() ? "" : passed_over + "; ", why, what)};
        } catch (const base::Error& error) {
            if (passed_over.empty()) passed_over = fmt::format("{} is out of reach: {}", what, error.what());
        }
    }
    if (!passed_over.empty()) throw base::Error(Code::unavailable, passed_over);
    return {};
}

}  // namespace ckpt::federation
