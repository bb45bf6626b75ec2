#include "client/admin/catalog_recovery.h"

#include <algorithm>

#include "client/connection/connection.h"
#include "schemas/members.h"

namespace ckpt::admin {

base::Path find_admin_config(const std::string& given) {
    const std::optional<base::Path> client = store::find_config(given, "client");
    return client ? *client : store::find_config("", "manager").value_or("");
}

Recovery recover_catalog(const base::Path& config_file, bool without_missing_nodes) {
    client::Connection connection(config_file);
    Recovery recovery{connection.ask(schemas::RecoverCatalog{without_missing_nodes})};
    connection.ask(schemas::ListNodes{});  // this is answered only once the nodes have been checked

    const auto is_invited_node = [](const schemas::MemberSummary& member) {
        return member.record.role == schemas::Role::node && !member.record.invitation.empty();
    };
    recovery.may_lack_nodes = recovery.reply.missing_nodes.empty() && !without_missing_nodes &&
                              std::ranges::any_of(connection.ask(schemas::ListMembers{}).members, is_invited_node);
    return recovery;
}

}  // namespace ckpt::admin
