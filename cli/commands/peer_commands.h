// `peer` and `recall`, with their arguments parsed, and what `ls` and `status` ask about other clusters.
#pragma once

#include "cli/connection.h"
#include "schemas/federation.h"

namespace ckpt::cli {

struct PeerOptions {
    std::string name;
    std::string token;
    std::optional<std::uint64_t> quota_bytes;
    std::optional<std::vector<std::string>> allowed;
    std::string address;
    base::Duration valid = std::chrono::hours(24);
    bool purge = false;
};

int invite_peer(const Common& common, const PeerOptions& options);
int add_peer(const Common& common, const PeerOptions& options);
int change_peer(const Common& common, const PeerOptions& options);
int remove_peer(const Common& common, const PeerOptions& options);
int list_peers(const Common& common);

// `home` is empty for whichever cluster has the job, and version 0 is the newest.
int recall_job(const Common& common, const std::string& job, const std::string& home, std::uint64_t version);
int list_remote_checkpoints(const Common& common, const std::string& job);

// Empty from a manager of a release that has no peers.
template <typename Request>
typename Request::Reply ask_if_federated(Connection& connection, const Request& request) {
    try {
        return connection.ask(request);
    } catch (const base::Error& error) {
        if (std::string_view(error.what()).find("does not know request") == std::string_view::npos) throw;
        return {};
    }
}

}  // namespace ckpt::cli
