// All of the manager that is read from the catalog or decides by it: the CDRM, the EM and the federation, with their
// routes and timers. After a failed write it is thrown away as a whole, and made again from the disk.
#pragma once

#include "cdrm/access/ownership.h"
#include "cdrm/nodes/node_watcher.h"
#include "cdrm/service/member_service.h"
#include "daemons/manager/own_nodes.h"
#include "daemons/storage/backup_service.h"
#include "em/service.h"
#include "federation/service.h"

namespace ckpt::daemons {

// What a core is made from. All of it outlives the core.
struct ManagerSurroundings {
    base::EventLoop& loop;
    net::Server& server;
    const net::Identity& identity;
    const federation::Config& peering;
    DataFolder& data;
    cdrm::Members& members;
    const net::TicketOffice& tickets;
    const OwnNodes& own_nodes;
    std::string own_address;  // reaches this manager from this machine
};

class ManagerCore {
public:
    // Takes the server's routes over from any core before it.
    ManagerCore(const ManagerSurroundings& around, const cdrm::ManagerConfig& config);

    // Whoever may call the manager: members, ranks, newcomers and other clusters.
    schemas::Member identify_caller(const base::PublicKey& key);

private:
    ManagerSurroundings around_;
    net::Client client_;
    cdrm::NodeWatcher watcher_;

public:
    cdrm::Cdrm cdrm;
    em::JobTable jobs;
    em::CdrmCluster cluster{cdrm};
    em::Supervisor supervisor{jobs, cluster};
    federation::Site site;
    federation::Federation federation;
    cdrm::Ownership ownership;
    cdrm::Quotas quotas;

private:
    // Members and ranks only. The nodes ask this too, so they never admit a key from another cluster.
    schemas::Member identify(const base::PublicKey& key) const;

    void cancel_jobs_of_revoked_members();

    cdrm::Guards guards_;
    cdrm::Service catalog_service_;
    em::Service job_service_;
    federation::Service federation_service_;
    BackupService backup_service_;
    base::Subscription retry_;
};

}  // namespace ckpt::daemons
