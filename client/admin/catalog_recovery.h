// Has the manager rebuild a lost catalog from the commit records that the nodes hold.
#pragma once

#include <string>

#include "common/base/os/file.h"
#include "schemas/membership.h"

namespace ckpt::admin {

// The config for an admin's command. On the manager's machine there may be no client's config, so the manager's own
// will do. `given` is from --config, and may be empty. Returns an empty path if there is none.
base::Path find_admin_config(const std::string& given);

struct Recovery {
    schemas::RecoverCatalog::Reply reply;
    // Every known node has answered, but nodes join this cluster by invitation. If the list of members was lost with
    // the catalog, the manager cannot know of those that have yet to join again.
    bool may_lack_nodes = false;
};

// Returns once the nodes have been checked against the new catalog. `without_missing_nodes` declares that the nodes
// which are offline are gone for good.
Recovery recover_catalog(const base::Path& config_file, bool without_missing_nodes);

}  // namespace ckpt::admin
