// What the manager, the node and the embedded host have in common as processes.
#pragma once

#include <optional>

#include "common/base/config_file.h"
#include "common/base/event_loop.h"
#include "common/net/address.h"
#include "common/net/keys.h"

namespace ckpt::cli {

class Daemon {
public:
    // Runs the coding self-test, and refuses to share a data folder or a pid file with another daemon.
    Daemon(const base::Path& data, const std::optional<base::Path>& pid_file);

    base::EventLoop& loop() { return loop_; }

    // The first SIGTERM calls this in place of stopping the loop.
    void on_terminate(base::Task handler) { on_terminate_ = std::move(handler); }

    // Until SIGINT, SIGTERM or loop().stop(). An error in one event is logged, and the rest go on.
    void run();

private:
    base::File data_lock_;
    base::File pid_file_;
    base::EventLoop loop_;
    base::Task on_terminate_;
    base::Subscription signals_;
};

// `given` is from --config, and `name` is "manager" or "node".
base::ConfigTable load_daemon_config(const std::string& given, const std::string& name);

void announce(const char* daemon, const net::Address& address, const net::Identity& identity);

// From the [daemon] section.
std::optional<base::Path> read_pid_file_setting(const base::ConfigTable& file);

// The daemon that holds this pid file. A file left by a killed daemon is not locked, so its number is never used.
std::optional<pid_t> running_daemon(const base::Path& pid_file);

}  // namespace ckpt::cli
