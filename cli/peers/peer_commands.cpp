// `peer` and `recall`.
#include <iostream>
#include <utility>

#include "cli/output/remote_summaries.h"
#include "cli/output/summaries.h"
#include "cli/output/table.h"
#include "cli/peers/commands.h"
#include "client/admin/recall.h"
#include "client/connection/connection.h"
#include "common/base/job_names.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "federation/records/peer_access.h"
#include "schemas/federation.h"

namespace ckpt::cli {
namespace {

using base::Code;

schemas::Terms terms_of(const PeerOptions& options) {
    return {options.quota_bytes.value_or(0), options.allowed.value_or(federation::parse_rights("all"))};
}

int report(const GlobalOptions& global, client::Connection& connection, const schemas::PeerRecord& peer) {
    if (!global.json) {
        print_line(fmt::format("{} is a peer. It gets {} here, and gives this cluster {}.", peer.card.name,
                               describe_terms(peer.granted), describe_terms(peer.received)));
        return 0;
    }
    for (const schemas::PeerSummary& summary : connection.ask(schemas::ListPeers{}).peers) {
        if (summary.peer.card.key == peer.card.key) peer_json(summary).print();
    }
    return 0;
}

}  // namespace

int invite_peer(const GlobalOptions& global, const PeerOptions& options) {
    const schemas::InvitePeer request{net::KeyPair::generate().secret_key, options.name, terms_of(options),
                                      base::to_ms(options.valid)};
    const auto [token, expires_unix_ms] = client::Connection(global.config).ask(request);
    if (global.json) {
        Json::object({{"token", token}, {"expires", timestamp(expires_unix_ms)}}).print();
        return 0;
    }
    print_line(token);
    base::log_info("send this to the other cluster's admin alone; it works once, within {}, and grants {}. They run:",
                   base::format_duration(options.valid), describe_terms(request.terms));
    base::log_info("  ckpt peer add TOKEN --quota SIZE");
    return 0;
}

int add_peer(const GlobalOptions& global, const PeerOptions& options) {
    std::string token = options.token;
    if (token == "-") std::getline(std::cin, token);
    federation::parse_token(token);
    client::Connection connection(global.config);
    return report(global, connection, connection.ask(schemas::AddPeer{token, options.name, terms_of(options)}).peer);
}

int change_peer(const GlobalOptions& global, const PeerOptions& options) {
    if (!options.quota_bytes && !options.allowed && options.address.empty())
        base::fail(Code::invalid, "say what to change: --quota, --allow or --address");
    client::Connection connection(global.config);
    const schemas::ChangePeer request{options.name, terms_of(options), options.quota_bytes.has_value(),
                                      options.allowed.has_value(), options.address};
    return report(global, connection, connection.ask(request).peer);
}

int remove_peer(const GlobalOptions& global, const PeerOptions& options) {
    const schemas::RemovePeer request{options.name, options.purge, base::LeaseId::random()};
    const std::uint64_t freed_bytes = client::Connection(global.config).ask(request).freed_bytes;
    print_result(global.json, Json::object({{"name", options.name}, {"freed_bytes", freed_bytes}}),
                 fmt::format("Removed peer {}, freeing {}.", options.name, base::format_size(freed_bytes)));
    return 0;
}

int list_peers(const GlobalOptions& global) {
    const std::vector<schemas::PeerSummary> peers = client::Connection(global.config).ask(schemas::ListPeers{}).peers;
    if (global.json) {
        json_array(peers, peer_json).print();
    } else if (peers.empty()) {
        base::log_info("no peers yet; an admin starts with `ckpt peer invite`");
    } else {
        peer_table(peers).print();
    }
    return 0;
}

int recall_job(const GlobalOptions& global, const std::string& job, const std::string& home, std::uint64_t version) {
    client::Connection connection(global.config);
    const schemas::RecallJob::Reply reply = admin::recall(connection, job, home, version);
    print_result(
        global.json,
        Json::object(
            {{"job", job}, {"version", reply.version}, {"home", reply.home}, {"home_version", reply.home_version}}),
        fmt::format("Recalled {} from cluster {}, as version {}.", base::describe_version(job, reply.home_version),
                    reply.home, reply.version));
    return 0;
}

}  // namespace ckpt::cli
