// Tells the CDRM what the EM and the federation know of a job, so that it can say whose the job is.
#pragma once

#include "cdrm/access/ownership.h"
#include "em/supervisor.h"
#include "federation/federation.h"

namespace ckpt::daemons {

class JobFactsBridge final : public cdrm::JobFacts {
public:
    JobFactsBridge(em::JobTable& table, const em::Supervisor& supervisor, federation::Federation& federation)
        : table_(table), supervisor_(supervisor), federation_(federation) {}

    const schemas::JobRecord* active(const std::string& job) override { return supervisor_.active(job); }
    std::string submitter(const std::string& job) override {
        return table_.find(job).value_or(schemas::JobRecord()).owner;
    }
    bool has_remote_versions(const std::string& job) override {
        const schemas::HomeJob* own = federation_.context.ledger.job(job);
        return own != nullptr && !own->record.versions.empty();
    }
    std::set<std::string> foreign_owners(const std::string& job, bool on_request) override {
        return federation_.recalls.foreign_owners(job, on_request);
    }

private:
    em::JobTable& table_;
    const em::Supervisor& supervisor_;
    federation::Federation& federation_;
};

}  // namespace ckpt::daemons
