// A command's connection to its cluster: the settings that apply, and a session with the manager.
#pragma once

#include "client/connection/setting_flags.h"
#include "common/launch/rank_environment.h"
#include "libckpt/store/client_config.h"
#include "libckpt/store/session.h"

namespace ckpt::client {

// Thrown out of a session's loop on Ctrl-C or SIGTERM. It is no base::Error, so nothing on the way handles it.
struct Interrupted {
    int signal = 0;
};

base::Path own_program();

// How long a command that is storing something waits for a manager that has gone away.
constexpr base::Duration restart_patience = std::chrono::seconds(60);

class Connection {
public:
    // An empty `config_file` means CKPT_CONFIG, then the usual places, and then the embedded cluster. The flags
    // override the environment and the config; the data key is loaded only when flags are given, even empty ones.
    // With `rank`, no config is read: the connection uses that rank's cluster and key.
    explicit Connection(const std::string& config_file, const std::optional<SettingFlags>& flags = std::nullopt,
                        const std::optional<launch::RankEnvironment>& rank = std::nullopt);

    store::Session& session() { return session_; }
    const store::Settings& settings() const { return config_.settings; }
    bool is_embedded() const { return config_.embedded != nullptr; }
    // The folders that a command must not store: that of the embedded cluster if it is in use, and otherwise none.
    std::vector<base::Path> own_folders() const;
    // Commands that store or fetch data call this, since the embedded cluster does not survive the loss of this
    // machine.
    void warn_if_embedded() const;

    // A new connection gives up on the manager quickly. Once it has answered, it is worth waiting for longer, since it
    // may only be restarting. A patience that the user has set overrides this.
    void wait_for_manager_up_to(base::Duration patience) {
        session_.set_patience(settings().patience.value_or(patience));
    }
    // Goes back to the short patience of a new connection.
    void wait_for_manager_briefly();
    void throw_on_interrupt(int except = 0);
    void stop_throwing_on_interrupt() { signals_.reset(); }

    template <typename Request>
    auto ask(const Request& request) {
        return session_.ask(request);
    }

private:
    store::ClientConfig config_;
    store::Session session_;
    base::Subscription signals_;
};

// Returns an empty reply if the manager is of a release that does not know the request.
template <typename Request>
typename Request::Reply ask_if_known(Connection& connection, const Request& request) {
    try {
        return connection.ask(request);
    } catch (const base::Error& error) {
        if (error.code() != base::Code::unknown_request) throw;
        return {};
    }
}

}  // namespace ckpt::client
