#include "adr/owner/config.h"

#include <charconv>

#include "common/base/text.h"
#include "common/base/units.h"

namespace ckpt::adr::owner {
namespace {

using base::Code;

constexpr const char* default_socket = "/run/ckpt-node/owner.sock";

double parse_load(const std::string& text) {
    double cores = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), cores);
    if (error == std::errc() && end == text.data() + text.size() && cores > 0) return cores;
    base::fail(Code::invalid, "{} is not a load; write a number of cores above 0, like 0.5", base::quote(text));
}

base::Duration parse_period(const std::string& text) {
    const base::Duration period = base::parse_duration(text);
    if (period < std::chrono::seconds(1)) base::fail(Code::invalid, "it must be at least 1s");
    return period;
}

Thresholds read_thresholds(const base::ConfigTable& owner) {
    Thresholds limits;
    limits.idle_after = owner.get("idle_after", base::parse_duration).value_or(limits.idle_after);
    limits.load_time = owner.get("load_time", base::parse_duration).value_or(limits.load_time);
    const double usual_ratio = limits.idle_load / limits.busy_load;
    limits.busy_load = owner.get("busy_load", parse_load).value_or(limits.busy_load);
    limits.idle_load = owner.get("idle_load", parse_load).value_or(limits.busy_load * usual_ratio);
    if (limits.idle_load > limits.busy_load) {
        owner.reject("idle_load", fmt::format("it must not be above busy_load, which is {}", limits.busy_load));
    }
    return limits;
}

std::optional<WeeklyHours> read_hours(const base::ConfigTable& owner) {
    const auto periods = owner.texts("hours");
    if (!periods) return std::nullopt;
    try {
        return WeeklyHours(*periods);
    } catch (const base::Error& error) {
        owner.reject("hours", error.what());
    }
}

Command read_command(const base::ConfigTable& owner) {
    Command command;
    command.line = owner.text("command").value_or("");
    command.folder = std::filesystem::absolute(owner.file()).parent_path();
    command.every = owner.get("command_every", parse_period).value_or(command.every);
    command.timeout = owner.get("command_timeout", parse_period).value_or(command.timeout);
    return command;
}

}  // namespace

Config read_config(const base::ConfigTable& file) {
    const base::ConfigTable owner = file.table("owner");
    owner.allow_only({"dedicated", "idle_after", "busy_load", "idle_load", "load_time", "watch_desktop",
                      "watch_battery", "hours", "command", "command_every", "command_timeout", "socket"});
    Config config;
    config.dedicated = owner.flag("dedicated").value_or(config.dedicated);
    config.thresholds = read_thresholds(owner);
    config.watch_desktop = owner.flag("watch_desktop").value_or(config.watch_desktop);
    config.watch_battery = owner.flag("watch_battery").value_or(config.watch_battery);
    config.hours = read_hours(owner);
    config.command = read_command(owner);
    config.socket = owner.path("socket").value_or(default_socket);
    config.socket_is_default = !owner.has("socket");
    return config;
}

}  // namespace ckpt::adr::owner
