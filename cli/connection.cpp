#include "cli/connection.h"

#include <csignal>

namespace ckpt::cli {

using namespace std::chrono_literals;

base::Path own_program() {
    return std::filesystem::read_symlink("/proc/self/exe");
}

Connection::Connection(const Common& common, const SettingFlags& flags)
    : config_(store::load_client_config(common.config, own_program())),
      session_(config_.access, config_.settings.patience.value_or(2s)) {
    for (const auto& [key, value] : flags) config_.settings.set(key, value);
}

void Connection::warn_if_embedded() const {
    if (is_embedded()) config_.embedded->warn();
}

void Connection::throw_on_interrupt() {
    signals_ = session_.loop().on_signals({SIGINT, SIGTERM}, [](int number) { throw Interrupted{number}; });
}

}  // namespace ckpt::cli
