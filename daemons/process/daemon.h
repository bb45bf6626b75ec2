// What the manager, the node and the embedded host have in common as processes.
#pragma once

#include <optional>

#include "common/base/config/config_file.h"
#include "common/base/os/event_loop.h"
#include "common/net/address.h"
#include "common/net/auth/keys.h"
#include "daemons/process/daemon_user.h"

namespace ckpt::daemons {

// The [daemon] section.
struct DaemonConfig {
    std::optional<base::Path> pid_file{};
    std::optional<DaemonUser> user{};  // to become
};

class Daemon {
public:
    // Runs the coding self-test, and refuses to share a data folder or a pid file with another daemon.
    // It gives up root, so read the key first, and start no thread before.
    Daemon(const base::Path& data, const DaemonConfig& config);

    base::EventLoop& loop() { return loop_; }

    // The first SIGTERM calls this in place of stopping the loop.
    void on_terminate(base::Task handler) { on_terminate_ = std::move(handler); }

    // Each SIGHUP calls the handler, and then logs `success`. If the handler throws, the error is logged instead and
    // the daemon goes on, so the handler should read all of the config before it applies any.
    void on_reload(std::string success, base::Task handler);

    // Runs the loop until SIGINT, SIGTERM or loop().stop(). An error in one event is logged, and the rest go on.
    void run();

private:
    base::File data_lock_;
    base::File pid_file_;
    base::EventLoop loop_;
    base::Task on_terminate_;
    base::Subscription signals_;
    base::Subscription reloads_;
};

// Finds and loads a daemon's config. `given` is from --config and may be empty, and `name` is "manager" or "node".
base::ConfigTable load_daemon_config(const std::string& given, const std::string& name);

void announce(const char* daemon, const net::Address& address, const net::Identity& identity);

// Throws Code::invalid for a mistake in the [daemon] section, whoever calls it.
void check_daemon_section(const base::ConfigTable& file);

// Also throws if this process cannot become the user that the section names. `data` is the daemon's data folder.
DaemonConfig read_daemon_config(const base::ConfigTable& file, const base::Path& data);

// Returns the process that holds the lock on this pid file. A file left by a killed daemon is not locked, so its stale
// number is never returned.
std::optional<pid_t> running_daemon(const base::Path& pid_file);

}  // namespace ckpt::daemons
