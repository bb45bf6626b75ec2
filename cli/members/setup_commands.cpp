// `init` and `join`.
#include <iostream>
#include <iterator>

#include "cli/members/commands.h"
#include "cli/output/json.h"
#include "common/base/text.h"

namespace ckpt::cli {

int init_cluster(const GlobalOptions& global, const members::InitOptions& options) {
    const auto [manager, config, admin_config] = members::init(global.config, options);
    print_result(
        global.json,
        Json::object({{"manager", manager.address},
                      {"key", manager.key.hex()},
                      {"config", config.file().native()},
                      {"admin_config", admin_config.native()}}),
        fmt::format("Made {}, for a manager that others reach at {}.{}\nStart it, and invite the machines:\n  {}\n  {}",
                    config.file().native(), manager.address,
                    options.insecure ? " It is INSECURE: nothing is encrypted or authenticated." : "",
                    config.start_command(), config.command("invite --role node --lab", admin_config)));
    return 0;
}

int join_cluster(const GlobalOptions& global, const std::string& token, const members::JoinOptions& options) {
    const net::Token parsed =
        net::parse_token(token == "-" ? std::string(std::istreambuf_iterator<char>(std::cin), {}) : token);
    const auto [member, config, is_config_new] = members::join(global.config, parsed, options);

    const bool is_node = parsed.role == schemas::Role::node;
    std::string text =
        fmt::format("Joined {} as the {} {}. The config is {}.\n", base::printable(parsed.manager.address),
                    name_of(member.role), base::printable(member.name), config.file().native());
    if (is_node && is_config_new && options.slots.value_or(0) == 0)
        text += "It stores checkpoints, and runs no programs until that file offers slots.\n";
    text += is_node ? "Start it:\n  " + config.start_command() : "Try:\n  " + config.command("status", config.file());
    print_result(global.json,
                 Json::object({{"name", member.name},
                               {"role", name_of(member.role)},
                               {"manager", parsed.manager.address},
                               {"config", config.file().native()}}),
                 text);
    return 0;
}

}  // namespace ckpt::cli
