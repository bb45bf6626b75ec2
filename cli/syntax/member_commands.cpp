// The commands that make a cluster, and let members in and out.
#include "cdrm/config/config.h"
#include "cli/members/commands.h"
#include "cli/syntax/groups.h"
#include "common/base/member_names.h"
#include "common/base/text.h"
#include "common/segment/domain_kinds.h"

namespace ckpt::cli {
namespace {

using base::Code;

// The port may be left out.
net::Address parse_manager_address(std::string_view text) {
    const std::string given(base::trim(text));
    const bool is_bare_ipv6 = !given.starts_with('[') && std::ranges::count(given, ':') > 1;
    const bool has_port = !is_bare_ipv6 && !given.ends_with(']') && given.find(':') != std::string::npos;
    const std::string host = is_bare_ipv6 ? "[" + given + "]" : given;
    net::Address address = net::Address::parse(
        has_port || host.empty() ? host : fmt::format("{}:{}", host, cdrm::ManagerConfig().listen.port));
    if (address.is_wildcard() || address.port == 0 || address.host.find_first_of(" /\"") != std::string::npos)
        base::fail(Code::invalid, "other machines cannot connect to {}; give a host's name or address",
                   base::quote(given));
    return address;
}

void add_init_command(CommandLine& line) {
    auto& options = line.make<members::InitOptions>();
    const Command init = line.add("init", "Set up a new cluster, with its manager on this machine",
                                  [&] { return init_cluster(line.global, options); });
    init.footer(
        "It makes the keys and configs of the manager and the first admin: in /etc/ckpt for root, else in\n"
        "~/.config/ckpt, or beside the file that --config names.");
    init.value("--address", "HOST[:PORT]", "Where the others reach it; this machine's address and 7470 by default",
               [&](const std::string& text) { options.address = parse_manager_address(text); });
    init.text("--data", "DIR", options.data, "Where the catalog goes, on a local disk");
    init.flag("--insecure", options.insecure, "Turn encryption and authentication off, for the whole cluster");
}

void add_invite_command(CommandLine& line) {
    auto& options = line.make<members::InviteOptions>();
    const Command invite = line.add("invite", "Print a token with which a machine or a person joins",
                                    [&] { return invite_member(line.global, options); });
    invite.footer("  ckpt invite --role node --lab\n  ckpt invite --role user --name alice");
    invite
        .value("--role", "ROLE", "node, user or admin",
               [&](const std::string& text) { options.role = cdrm::parse_role(text); })
        .required();
    invite.text("--name", "NAME", options.name, "The member's name. One that a person has gives them a second key");
    invite.count("--uses", options.uses, 1, 100'000, "How many may join with it; 1 by default");
    invite.flag("--lab", "Any number may", [&] { options.uses = 0; });
    invite.value("--expires", "TIME", "How long it works; 1d by default",
                 [&](const std::string& text) { options.valid = base::parse_duration(text); });
    invite.value("--address", "HOST[:PORT]", "Where the newcomer reaches the manager, if not where you do",
                 [&](const std::string& text) { options.address = parse_manager_address(text); });
}

void add_join_command(CommandLine& line) {
    auto& options = line.make<members::JoinOptions>();
    auto& token = line.make<std::string>();
    const Command join = line.add("join", "Join a cluster, as the node or the person that a token invites",
                                  [&] { return join_cluster(line.global, token, options); });
    join.footer(
        "It makes a key and a config: in /etc/ckpt for root's node, else in ~/.config/ckpt, or where --config says.\n"
        "All options but --name are for a node.");
    join.text("TOKEN", "", token, "From `ckpt invite`; - is standard input").required();
    join.value("--name", "NAME", "The name to join under; the host's or your login's by default",
               [&](const std::string& text) { options.name = base::checked_member_name(text); });
    join.count("--slots", options.slots, 0, 4096,
               "How many ranks of other people's programs may run here; 0 by default");
    join.flag("--dedicated", options.dedicated, "Nobody sits at this machine, so it is always idle");
    join.value("--quota", "SIZE", "The most that fragments may take; 20GiB by default", [&](const std::string& text) {
        base::parse_size(text);
        options.texts["quota"] = text;
    });
    join.text("--data", "DIR", options.data, "Where the fragments go");
    join.count("--port", options.port, 0, 65535, "The port to listen on; 7471 by default");
    for (const segment::DomainKind& kind : segment::spread_kinds) {
        const std::string key(kind.name);
        join.value("--" + key, "NAME", fmt::format("Its {}; fragments are spread over as many as there are", key),
                   [&options, key](const std::string& text) { options.texts[key] = text; });
    }
}

}  // namespace

void add_member_commands(CommandLine& line) {
    add_init_command(line);
    add_invite_command(line);
    add_join_command(line);
    line.add("members", "List the members, what they store, and the open invitations",
             [&] { return list_members(line.global); });
    auto& name = line.make<std::string>();
    line.add("revoke", "Shut a member out at once, or withdraw an invitation",
             [&] { return revoke_member(line.global, name); })
        .footer(
            "A person's jobs are cancelled, and their checkpoints stay. A node's fragments are rebuilt from the "
            "others;\n"
            "to move them instead, run `ckpt drain NODE` first.")
        .text("NAME", "", name, "The member, or an invitation's id or token")
        .required();
}

}  // namespace ckpt::cli
