// As much of one config as can be read, so that a fault in one section does not stop the other checks.
#pragma once

#include <optional>

#include "adr/config.h"
#include "cdrm/config/config.h"
#include "client/doctor/report.h"
#include "common/net/auth/keys.h"

namespace ckpt::doctor {

enum class Kind { client, node, manager };

// "client", "node" or "manager".
std::string name_of(Kind kind);

struct Setup {
    base::Path file{};
    Kind kind = Kind::client;
    bool is_readable = false;

    std::optional<net::Endpoint> manager{};
    bool insecure = false;
    std::optional<base::Path> key_file{};
    std::optional<base::Path> pid_file{};

    std::optional<cdrm::ManagerConfig> as_manager{};
    std::optional<adr::NodeConfig> as_node{};
    std::string scheme{};
    base::Path data_key_file{};

    // The daemon's data folder.
    std::optional<base::Path> data() const;
    // A sentence's worth of advice on starting this config's daemon.
    std::string how_to_start() const;
};

// Uses the daemons' and the library's own readers. `expected` is what the file's name says that it is; its sections
// have the last word.
Setup read_setup(const base::Path& file, Kind expected, Findings& found);

// Whether this user is kept from reading a file or a folder that may well be in order.
bool is_closed_to_us(const base::Path& path);

}  // namespace ckpt::doctor
