// How a daemon that was started as root comes to run as someone else.
#pragma once

#include <sys/types.h>

#include <optional>
#include <string>

#include "common/base/config/config_file.h"

namespace ckpt::daemons {

struct DaemonUser {
    uid_t id = 0;
    gid_t group = 0;
    std::string name{};
};

// Takes an account's name, or a number, which needs no account. Throws Code::invalid.
DaemonUser parse_user(const std::string& text);

// Whether it is the machine's own config, in /etc/ckpt.
bool is_system_config(const base::ConfigTable& file);

// The user to become, from `[daemon] user`; nothing to stay as started. The default for root is `ckpt`, if the config
// is the machine's or the data folder is that user's already.
std::optional<DaemonUser> read_daemon_user(const base::ConfigTable& file, const base::Path& data);

// Only root may call this. Makes the folder, and gives it to the user with what root has left in it. Does nothing to a
// folder that is not root's, or whose path another user could redirect. Throws if it holds what may be someone else's
// files.
void hand_over_folder(const base::Path& folder, mode_t mode, const DaemonUser& user);

// Switches this process to the user, with no other groups and no way back to root.
void become(const DaemonUser& user);

}  // namespace ckpt::daemons
