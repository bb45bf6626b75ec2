#include "client/members/new_config.h"

#include <sys/stat.h>
#include <unistd.h>

#include "common/base/config/config_text.h"
#include "common/base/text.h"
#include "common/net/address.h"
#include "common/net/own_address.h"

namespace ckpt::members {

namespace fs = std::filesystem;

NewConfig::NewConfig(const std::string& given, const std::string& name)
    : name_(name), file_(given.empty() ? base::environment_value("CKPT_CONFIG") : given) {
    const base::Path system_folder = "/etc/ckpt";
    if (file_.empty()) {
        place_ = ::geteuid() == 0 && name != "client" ? Place::system : Place::user;
        file_ = (place_ == Place::system ? system_folder : base::user_folder("XDG_CONFIG_HOME", ".config") / "ckpt") /
                (name + ".toml");
    }
    file_ = fs::absolute(file_).lexically_normal();
    if (!file_.has_filename() || fs::is_directory(file_) || file_ == key_file())
        base::fail(base::Code::invalid, "{} cannot be a config; name a file such as {}.toml", file_.native(), name);
    if (file_ == system_folder / (name + ".toml")) place_ = Place::system;

    ::umask(022);  // a daemon reads its config again as another user, and so does `ckpt pause`
    std::error_code error;
    fs::create_directories(file_.parent_path(), error);
    if (error || ::access(file_.parent_path().c_str(), W_OK) != 0) {
        base::fail(base::Code::invalid, "cannot write in {}; use sudo, or name another place with --config",
                   file_.parent_path().native());
    }
}

std::string NewConfig::data_line(const std::string& given) const {
    if (!given.empty()) return base::config_line("data", fs::absolute(given).lexically_normal());
    if (place_ == Place::given) return base::config_line("data", file_.stem().native() + "-data");
    const base::Path state = place_ == Place::system ? "/var/lib" : base::user_folder("XDG_STATE_HOME", ".local/state");
    return base::config_line("data", state / ("ckpt-" + name_));
}

std::string NewConfig::command(const std::string& words, const base::Path& config) const {
    if (place_ == Place::given) return fmt::format("ckpt --config {} {}", base::shell_word(config.native()), words);
    return (place_ == Place::system ? "sudo ckpt " : "ckpt ") + words;
}

std::string NewConfig::start_command() const {
    const bool has_systemd = place_ == Place::system && fs::exists("/run/systemd/system");
    return has_systemd ? "sudo systemctl enable --now ckpt-" + name_ : command(name_, file_);
}

std::string listen_line(const std::string& manager_host, std::uint16_t port) {
    return base::config_line(
        "listen", net::Address{net::is_loopback(manager_host) ? manager_host : net::every_host(), port}.text());
}

}  // namespace ckpt::members
