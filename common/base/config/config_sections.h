// The sections of a config file. One file may serve a manager, a node and a client, so each accepts them all.
#pragma once

#include "common/base/config/config_file.h"

namespace ckpt::base {

inline void check_sections(const ConfigTable& file) {
    file.allow_only({"cluster", "checkpoint", "daemon", "federation", "manager", "node", "owner", "status"});
}

}  // namespace ckpt::base
