// The commands that deal with other clusters.
#include "cli/peers/commands.h"
#include "cli/syntax/groups.h"
#include "common/net/address.h"
#include "federation/records/peer_access.h"

namespace ckpt::cli {
namespace {

using base::Code;

Option add_terms(const Command& command, PeerOptions& options) {
    command.value("--allow", "LIST", "What it may do: some of store,resume,share, or none; all by default",
                  [&](const std::string& text) { options.allowed = federation::parse_rights(text); });
    return command.value("--quota", "SIZE", "The most that it may keep in this cluster, such as 500GiB",
                         [&](const std::string& text) { options.quota_bytes = base::parse_size(text); });
}

Option add_peer_name(const Command& command, PeerOptions& options, const std::string& flag, const std::string& help) {
    return command.value(flag, flag == "PEER" ? "" : "NAME", help,
                         [&](const std::string& text) { options.name = federation::checked_cluster_name(text); });
}

}  // namespace

void add_peer_commands(CommandLine& line) {
    auto& options = line.make<PeerOptions>();
    const Command peer = line.add("peer", "Let this cluster and another keep checkpoints for each other");
    const Command invite = peer.add("invite", "Print a token for the other cluster's admin",
                                    [&] { return invite_peer(line.global, options); });
    invite.value("--expires", "TIME", "How long the token works; 1d by default", [&](const auto& text) {
        options.valid = base::parse_duration(text);
        if (base::to_ms(options.valid) <= 0) base::fail(Code::invalid, "it must be more than 0");
    });
    const Command join =
        peer.add("add", "Peer with the cluster that made a token", [&] { return add_peer(line.global, options); });
    join.text("TOKEN", "", options.token, "From `ckpt peer invite`; - is standard input").required();
    for (const Command& command : {invite, join}) {
        add_terms(command, options).required();
        add_peer_name(command, options, "--name", "What to call the other cluster; its own name by default");
    }
    peer.add("ls", "List the peers, their terms, and how much each uses", [&] { return list_peers(line.global); });
    const Command change =
        peer.add("set", "Change a peer's terms or address", [&] { return change_peer(line.global, options); });
    add_peer_name(change, options, "PEER", "The peer's name").required();
    add_terms(change, options);
    change.value("--address", "HOST:PORT", "Where its manager is now",
                 [&](const std::string& text) { options.address = net::Address::parse(text).text(); });
    const Command remove = peer.add("rm", "End a peering", [&] { return remove_peer(line.global, options); });
    add_peer_name(remove, options, "PEER", "The peer's name").required();
    remove.flag("--purge", options.purge, "Delete what it keeps in this cluster");

    const Command recall = line.add("recall", "Fetch another cluster's checkpoint of a job, to resume or read it here",
                                    [&] { return recall_job(line.global, line.job, options.name, line.version); });
    recall.footer("`run`, `wrap` and `get` do this unasked when the job is unfinished and its home is gone.");
    recall.job_name().required();
    add_peer_name(recall, options, "--from", "The job's home, if several clusters have such a job");
    recall.version("This version, not the newest that can be had");
}

}  // namespace ckpt::cli
