#include "cli/output/remote_summaries.h"

#include "cli/output/summaries.h"
#include "common/base/text.h"
#include "common/base/units.h"

namespace ckpt::cli {
namespace {

using schemas::RemoteState;

Json terms_json(const schemas::Terms& terms, std::uint64_t used_bytes) {
    return Json::object({{"quota_bytes", terms.quota_bytes}, {"used_bytes", used_bytes}, {"allowed", terms.allowed}});
}

std::string describe_use(const schemas::Terms& terms, std::uint64_t used_bytes) {
    return fmt::format("{} of {}", base::format_size(used_bytes), describe_terms(terms));
}

std::string describe_margin(const schemas::RemoteSummary& checkpoint) {
    if (checkpoint.state != RemoteState::stored) return "-";
    return checkpoint.can_lose < 0 ? "out of reach" : base::counted(checkpoint.can_lose, "cluster");
}

std::string note_on(const schemas::RemoteSummary& checkpoint) {
    std::vector<std::string> notes;
    if (checkpoint.state == RemoteState::held) notes.push_back("for " + checkpoint.home);
    if (checkpoint.finished) notes.emplace_back("the job has finished");
    if (!checkpoint.missing_clusters.empty()) notes.push_back("missing " + base::join(checkpoint.missing_clusters));
    if (!checkpoint.reason.empty()) notes.push_back(checkpoint.reason);
    return base::join(notes, "; ");
}

}  // namespace

Json peer_json(const schemas::PeerSummary& summary) {
    const schemas::PeerRecord& peer = summary.peer;
    return Json::object({{"name", peer.card.name},
                         {"address", peer.card.address},
                         {"key", peer.card.key.hex()},
                         {"state", summary.trouble.empty() ? "online" : "offline"},
                         {"reason", summary.trouble},
                         {"granted", terms_json(peer.granted, summary.hosted_bytes)},
                         {"received", terms_json(peer.received, summary.stored_bytes)}});
}

Json remote_json(const schemas::RemoteSummary& checkpoint) {
    const bool is_stored = checkpoint.state == RemoteState::stored;
    return Json::object({{"job", checkpoint.job},
                         {"version", checkpoint.version},
                         {"state", name_of(checkpoint.state)},
                         {"home", checkpoint.home},
                         {"bytes", checkpoint.size_bytes},
                         {"scheme", checkpoint.scheme},
                         {"clusters", checkpoint.clusters},
                         {"missing_clusters", checkpoint.missing_clusters},
                         {"can_lose", is_stored ? Json(checkpoint.can_lose) : Json(nullptr)},
                         {"finished", checkpoint.finished},
                         {"reason", checkpoint.reason},
                         {"created", timestamp(checkpoint.created_unix_ms)}});
}

std::string describe_terms(const schemas::Terms& terms) {
    return fmt::format("{} ({})", base::format_size(terms.quota_bytes),
                       terms.allowed.empty() ? "nothing allowed" : base::printable(base::join(terms.allowed, ",")));
}

Table peer_table(const std::vector<schemas::PeerSummary>& peers) {
    Table table({"PEER", "STATE", "IT KEEPS HERE", "WE KEEP THERE", "NOTE"});
    for (const auto& [peer, trouble, hosted_bytes, stored_bytes] : peers) {
        table.add({peer.card.name, trouble.empty() ? "online" : "offline", describe_use(peer.granted, hosted_bytes),
                   describe_use(peer.received, stored_bytes), trouble});
    }
    return table;
}

Table remote_table(const std::vector<schemas::RemoteSummary>& checkpoints) {
    Table table({"REMOTE JOB", "VERSION", "SIZE", "SCHEME", "STATE", "CAN LOSE", "SAVED", "CLUSTERS", "NOTE"});
    for (const schemas::RemoteSummary& checkpoint : checkpoints) {
        table.add({checkpoint.job, std::to_string(checkpoint.version), base::format_size(checkpoint.size_bytes),
                   checkpoint.scheme, name_of(checkpoint.state), describe_margin(checkpoint),
                   age(checkpoint.created_unix_ms), base::join(checkpoint.clusters), note_on(checkpoint)});
    }
    return table;
}

}  // namespace ckpt::cli
