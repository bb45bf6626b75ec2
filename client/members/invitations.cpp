#include "client/members/invitations.h"

#include "client/connection/connection.h"
#include "common/net/auth/token.h"

namespace ckpt::members {
namespace {

void require_real_cluster(const client::Connection& connection) {
    if (!connection.is_embedded()) return;
    base::fail(base::Code::invalid,
               "there is no cluster config here; on the manager's machine, use sudo or run `ckpt init` first");
}

}  // namespace

Invited invite(const std::string& config_file, const InviteOptions& options) {
    client::Connection connection(config_file);
    require_real_cluster(connection);
    const net::ClusterAccess& access = connection.session().access();
    const net::KeyPair keys = net::KeyPair::generate();
    const schemas::MemberInvitation invitation =
        connection
            .ask(schemas::InviteMember{keys.public_key, options.role, options.name, options.uses,
                                       base::to_ms(options.valid)})
            .invitation;
    const net::Address address = options.address ? *options.address : net::Address::parse(access.manager.address);
    const std::string token = net::format_token(
        {{address.text(), access.manager.key}, access.identity.insecure, options.role, keys.secret_key});
    return {token, invitation, address};
}

Revoked revoke(const std::string& config_file, const std::string& name) {
    const std::string target =
        name.starts_with(net::token_prefix) && name.size() > 64
            ? net::invitation_id(net::KeyPair::from_secret(net::parse_token(name).secret).public_key)
            : name;
    client::Connection connection(config_file);
    require_real_cluster(connection);
    schemas::RevokeMember::Reply outcome = connection.ask(schemas::RevokeMember{target});
    return {target, std::move(outcome)};
}

}  // namespace ckpt::members
