// What SIGHUP does to a node.
#pragma once

#include "daemons/node/node_host.h"

namespace ckpt::daemons {

// Reads again the file that the node `started` with. Applies all that can change while it runs, and warns of each
// change that cannot. Throws, with nothing applied, if the file is bad.
void reload_node(NodeHost& host, const base::ConfigTable& started);

}  // namespace ckpt::daemons
