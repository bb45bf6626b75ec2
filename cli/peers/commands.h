// `peer` and `recall`, with their arguments parsed.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "cli/options/global_options.h"
#include "common/base/clock.h"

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

int invite_peer(const GlobalOptions& global, const PeerOptions& options);
int add_peer(const GlobalOptions& global, const PeerOptions& options);
int change_peer(const GlobalOptions& global, const PeerOptions& options);
int remove_peer(const GlobalOptions& global, const PeerOptions& options);
int list_peers(const GlobalOptions& global);

// `home` is empty for whichever cluster has the job, and version 0 is the newest.
int recall_job(const GlobalOptions& global, const std::string& job, const std::string& home, std::uint64_t version);

}  // namespace ckpt::cli
