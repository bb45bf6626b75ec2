// Where `init` and `join` put a config, and what goes beside it.
#pragma once

#include <string>

#include "common/base/os/file.h"

namespace ckpt::members {

class NewConfig {
public:
    // `name` is "manager", "node" or "client". It goes to `given` unless that is empty, else to CKPT_CONFIG, else to
    // /etc/ckpt for root's daemons, else to the user's own folder. Makes the folder.
    NewConfig(const std::string& given, const std::string& name);

    const base::Path& file() const { return file_; }
    base::Path key_file() const { return base::Path(file_).replace_extension(".key"); }

    // The `data` line of a daemon's section. `given` may be empty.
    std::string data_line(const std::string& given) const;
    // What to type next: a command's words, with --config where that file of this folder would not be found without.
    std::string command(const std::string& words, const base::Path& config) const;
    std::string start_command() const;

private:
    enum class Place { system, user, given };

    std::string name_;
    Place place_ = Place::given;
    base::Path file_;
};

// The `listen` line of a daemon whose manager is at that host: every address, unless the cluster is on loopback.
std::string listen_line(const std::string& manager_host, std::uint16_t port);

}  // namespace ckpt::members
