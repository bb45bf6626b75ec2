// `drain`.
#include "cli/output/json.h"
#include "cli/upkeep/commands.h"
#include "client/admin/drain.h"
#include "common/base/text.h"

namespace ckpt::cli {

int drain_node(const GlobalOptions& global, const std::string& node, bool undo) {
    client::Connection connection(global.config);
    if (undo) {
        admin::undo_drain(connection, node);
    } else {
        admin::drain(connection, node);
    }
    print_result(global.json, Json::object({{"node", node}, {"draining", !undo}}),
                 base::printable(node) + (undo ? " is back in use." : " is empty, and can be taken away."));
    return 0;
}

}  // namespace ckpt::cli
