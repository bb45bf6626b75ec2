#include "cdrm/config/config.h"

#include <array>
#include <set>

#include "cdrm/config/chance.h"
#include "common/base/choices.h"
#include "common/base/units.h"
#include "common/net/auth/keys.h"

namespace ckpt::cdrm {
namespace {

using schemas::Role;

MembersByKey read_members(const base::ConfigTable& manager) {
    MembersByKey members;
    std::set<std::string> names;
    for (const base::ConfigTable& entry : manager.tables("members")) {
        entry.allow_only({"name", "role", "key"});
        const schemas::Member member{.role = entry.require("role", entry.get("role", parse_role)),
                                     .name = entry.require("name", entry.text("name"))};
        if (member.name.empty() || !names.insert(member.name).second) {
            entry.reject("name", "each member needs a name of its own");
        }
        if (!members.emplace(entry.require("key", entry.get("key", net::parse_public_key)), member).second) {
            entry.reject("key", "each member needs a key of its own");
        }
    }
    return members;
}

std::optional<std::uint64_t> parse_quota(const std::string& text) {
    if (base::is_keyword(text, "unlimited")) return std::nullopt;
    return base::parse_size(text);
}

QuotaLimits read_quotas(const base::ConfigTable& manager) {
    QuotaLimits limits{manager.get("user_quota", parse_quota).value_or(std::nullopt)};
    const base::ConfigTable named = manager.table("quotas");
    for (const std::string& name : named.keys())
        limits.by_name[name] = named.require(name, named.get(name, parse_quota));
    return limits;
}

}  // namespace

Role parse_role(const std::string& text) {
    constexpr std::array roles = {Role::admin, Role::user, Role::node};
    return roles.at(base::pick_choice(text, "a role", {"admin", "user", "node"}));
}

ManagerConfig read_manager_config(const base::ConfigTable& file) {
    if (!file.has("manager")) file.reject("manager", "this is not a manager's config: it has no [manager] section");
    const base::ConfigTable manager = file.table("manager");
    manager.allow_only({"data", "listen", "keep", "node_timeout", "repair_rate", "repair_delay", "members",
                        "user_quota", "quotas", "ticket_lifetime", "restore_target", "domain_risk", "log_space"});
    ManagerConfig config;
    config.data = manager.require("data", manager.path("data"));
    config.listen = manager.get("listen", net::Address::parse).value_or(config.listen);
    config.members = read_members(manager);
    config.keep = manager.count("keep", 1, 1'000'000).value_or(config.keep);
    config.repair_bytes_per_second =
        manager.get("repair_rate", base::parse_rate).value_or(config.repair_bytes_per_second);
    config.repair_delay = manager.get("repair_delay", base::parse_duration).value_or(config.repair_delay);
    config.quotas = read_quotas(manager);
    config.log_space_bytes = manager.get("log_space", base::parse_size).value_or(config.log_space_bytes);
    if (config.log_space_bytes < base::MiB) manager.reject("log_space", "it must be at least 1MiB");
    config.ticket_lifetime = manager.get("ticket_lifetime", base::parse_duration).value_or(config.ticket_lifetime);
    if (config.ticket_lifetime < std::chrono::seconds(1)) manager.reject("ticket_lifetime", "it must be at least 1s");
    config.restore_target = manager.get("restore_target", parse_chance).value_or(config.restore_target);
    config.domain_risk = manager.get("domain_risk", parse_chance).value_or(config.domain_risk);
    config.warns_of_missed_target = true;
    config.node_timeout = manager.get("node_timeout", base::parse_duration).value_or(config.node_timeout);
    if (config.node_timeout < std::chrono::seconds(2)) {
        manager.reject("node_timeout", "nodes report once a second, so it must be at least 2s");
    }
    return config;
}

}  // namespace ckpt::cdrm
