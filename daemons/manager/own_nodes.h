// The manager as a client of its own cluster, which is how the federation's bytes reach the nodes.
#pragma once

#include "common/net/auth/cluster_config.h"
#include "federation/site/site.h"

namespace ckpt::daemons {

// What it stores are ordinary checkpoints, so they are scrubbed, repaired, drained and recovered like any other.
class OwnNodes final : public federation::NodeStore {
public:
    // The manager has to admit it with the role of a manager.
    const base::PublicKey& key() const { return access_.identity.keys.public_key; }
    // Before any other thread uses this.
    void connect(const net::Endpoint& manager) { access_.manager = manager; }

    void write(const std::string& name, base::ByteView content, const federation::CancelToken& cancel) const override;
    base::SharedBytes read(const std::string& name, const federation::CancelToken& cancel) const override;
    base::SharedBytes read(const federation::LocalSegment& segment,
                           const federation::CancelToken& cancel) const override;
    void stage(const std::string& name, const schemas::CheckpointRecord& checkpoint, const Fetch& fetch,
               const federation::CancelToken& cancel) const override;

private:
    net::ClusterAccess access_{{net::KeyPair::generate()}};
};

}  // namespace ckpt::daemons
