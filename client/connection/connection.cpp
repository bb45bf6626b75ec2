#include "client/connection/connection.h"

#include <csignal>

namespace ckpt::client {

using namespace std::chrono_literals;

base::Path own_program() {
    return std::filesystem::read_symlink("/proc/self/exe");
}

namespace {

constexpr base::Duration brief_patience = 2s;

store::ClientConfig configure(const std::string& config_file, const std::optional<SettingFlags>& flags,
                              const std::optional<launch::RankEnvironment>& rank) {
    store::ClientConfig config = rank ? store::config_for_rank({rank->identity, rank->launcher})
                                      : store::load_client_config(config_file, own_program());
    for (const auto& [key, value] : flags.value_or(SettingFlags())) config.settings.set(key, value);
    return config;
}

}  // namespace

Connection::Connection(const std::string& config_file, const std::optional<SettingFlags>& flags,
                       const std::optional<launch::RankEnvironment>& rank)
    : config_(configure(config_file, flags, rank)),
      session_(config_.access, config_.settings.patience.value_or(brief_patience),
               flags ? config_.settings.load_key() : std::nullopt, config_.settings.transfer) {}

std::vector<base::Path> Connection::own_folders() const {
    if (!is_embedded()) return {};
    return {config_.embedded->files().folder};
}

void Connection::warn_if_embedded() const {
    if (is_embedded()) config_.embedded->warn();
}

void Connection::wait_for_manager_briefly() {
    wait_for_manager_up_to(brief_patience);
}

void Connection::throw_on_interrupt(int except) {
    signals_ = session_.loop().on_signals({SIGINT, SIGTERM}, [except](int number) {
        if (number != except) throw Interrupted{number};
    });
}

}  // namespace ckpt::client
