// The autonomous data repository: all of a node's storage, put together.
#pragma once

#include "adr/member_cache.h"
#include "adr/reporter.h"
#include "adr/storage_service.h"
#include "common/net/cluster_config.h"

namespace ckpt::adr {

// Works while the client's loop runs. Stop the loop before destroying it.
class Repository {
public:
    Repository(net::Client& client, const net::ClusterAccess& access, const NodeConfig& config,
               const base::BootId& boot)
        : folder_(base::local_disk(), config.data, config.space),
          store_(folder_),
          members_(client, access.manager),
          server_(client.loop(), access.identity, config.listen, members_.gate()),
          service_(client.loop(), server_, store_),
          reporter_(client, access.manager, server_, config, boot, folder_, store_) {}

    const net::Address& address() const { return server_.address(); }
    Reporter& reporter() { return reporter_; }

private:
    DataFolder folder_;
    FragmentStore store_;
    MemberCache members_;
    net::Server server_;
    StorageService service_;
    Reporter reporter_;
};

}  // namespace ckpt::adr
