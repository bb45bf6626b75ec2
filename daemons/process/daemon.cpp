#include "daemons/process/daemon.h"

#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "common/base/log.h"
#include "common/base/os/descriptors.h"
#include "common/base/result.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "common/coding/cores.h"
#include "common/coding/kernel.h"
#include "common/coding/self_test.h"
#include "libckpt/store/client_config.h"

namespace ckpt::daemons {
namespace {

using namespace std::chrono_literals;
using Lock = base::File::Lock;

// Waits a moment, for a killed daemon to finish dying and for running_daemon() to finish looking.
void lock_or_refuse(const base::File& file, const base::Path& path) {
    const base::Time deadline = base::now() + 1s;
    for (; !file.try_lock(Lock::exclusive); std::this_thread::sleep_for(10ms)) {
        if (base::now() > deadline)
            base::fail(base::Code::conflict, "another daemon is using {}; stop that one first", path.native());
    }
}

}  // namespace

Daemon::Daemon(const base::Path& data, const DaemonConfig& config) {
    base::use_daemon_log_format();
    std::signal(SIGPIPE, SIG_IGN);
    signals_ = loop_.on_signals({SIGINT, SIGTERM}, [this](int number) {
        if (number == SIGTERM && on_terminate_) return std::exchange(on_terminate_, nullptr)();
        loop_.stop();
    });
    base::allow_descriptors(131'072);
    coding::self_test();

    if (config.user) {
        hand_over_folder(data, 0700, *config.user);
        if (config.pid_file) pid_file_ = base::File::open(*config.pid_file, O_WRONLY | O_CREAT | O_NOFOLLOW, 0644);
        become(*config.user);
    }
    base::make_private_folder(data);
    data_lock_ = base::File::open(data, O_RDONLY | O_DIRECTORY);
    lock_or_refuse(data_lock_, data);
    if (!config.pid_file) return;
    if (!pid_file_.is_open()) pid_file_ = base::File::open(*config.pid_file, O_WRONLY | O_CREAT, 0644);
    lock_or_refuse(pid_file_, *config.pid_file);
    const std::string pid = fmt::format("{}\n", ::getpid());
    pid_file_.write(base::bytes_of(pid));
    pid_file_.resize(pid.size());
}

void Daemon::on_reload(std::string success, base::Task handler) {
    reloads_ = loop_.on_signals({SIGHUP}, [success = std::move(success), handler = std::move(handler)](int) {
        try {
            handler();
            base::log_info("{}", success);
        } catch (...) {
            base::log_warning("keeping the old settings: {}", base::current_error().what());
        }
    });
}

void Daemon::run() {
    while (true) {
        try {
            return loop_.run();
        } catch (...) {
            base::log_warning("{}", base::current_error().what());
        }
    }
}

base::ConfigTable load_daemon_config(const std::string& given, const std::string& name) {
    const std::optional<base::Path> path = store::find_config(given, name);
    if (!path) {
        base::fail(base::Code::invalid,
                   "a {0} needs a config: run `ckpt {1}`, or pass --config; "
                   "to try a cluster on this machine, run `ckpt cluster up DIR`",
                   name, name == "manager" ? "init" : "join TOKEN");
    }
    return base::ConfigTable::load(*path);
}

void announce(const char* daemon, const net::Address& address, const net::Identity& identity) {
    base::log_info("{} listening on {}, coding with {} on up to {}", daemon, address.text(),
                   coding::active_kernel_name(),
                   base::counted(std::min(coding::most_threads(), coding::usable_cores()), "thread"));
    if (identity.insecure) base::log_warning("the cluster is insecure: nothing is encrypted or authenticated");
}

void check_daemon_section(const base::ConfigTable& file) {
    const base::ConfigTable daemon = file.table("daemon");
    daemon.allow_only({"pid_file", "user"});
    daemon.path("pid_file");
    daemon.get("user", parse_user);
}

DaemonConfig read_daemon_config(const base::ConfigTable& file, const base::Path& data) {
    check_daemon_section(file);
    DaemonConfig config;
    config.pid_file = file.table("daemon").path("pid_file");
    config.user = read_daemon_user(file, data);
    return config;
}

std::optional<pid_t> running_daemon(const base::Path& pid_file) {
    if (!std::filesystem::exists(pid_file) || base::File::open(pid_file, O_RDONLY).try_lock(Lock::shared))
        return std::nullopt;
    const auto pid = base::capture([&] { return base::parse_count(base::read_file(pid_file), 2, 1U << 30); });
    return pid.ok() ? std::optional<pid_t>(pid.value()) : std::nullopt;
}

}  // namespace ckpt::daemons
