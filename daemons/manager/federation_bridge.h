// Joins the federation to the CDRM and the EM, so that none includes another.
#pragma once

#include "cdrm/cdrm.h"
#include "common/net/auth/ticket.h"
#include "em/job_table.h"
#include "federation/federation.h"

namespace ckpt::daemons {

// The cluster, for the federation.
class SiteBridge final : public federation::Site {
public:
    // `reader` is the key that reads segments for other clusters.
    SiteBridge(cdrm::Cdrm& cdrm, em::JobTable& jobs, const net::TicketOffice& tickets, const base::PublicKey& reader)
        : cdrm_(cdrm), jobs_(jobs), tickets_(tickets), reader_(reader) {}

    void require_settled() override { cdrm_.nodes.require_inventories(); }
    void require_free(const std::string& job, const base::LeaseId& contender) override;
    std::uint64_t last_version(const std::string& job) override { return cdrm_.catalog.job(job).last_version; }
    std::uint64_t first_version(const std::string& job) override;
    void reserve_versions(const schemas::CheckpointRecord& newest) override;
    std::optional<schemas::CheckpointRecord> checkpoint(const std::string& job, std::uint64_t version) override;
    std::optional<federation::LocalSegment> segment(const base::SegmentId& id) override;
    void publish(const std::string& staged_name, const schemas::CheckpointRecord& head) override;
    std::vector<federation::StoredFile> files(const std::string& prefix, bool with_health) override;
    void remove_files(const std::vector<std::string>& prefixes) override;

private:
    cdrm::Cdrm& cdrm_;
    em::JobTable& jobs_;
    const net::TicketOffice& tickets_;
    base::PublicKey reader_;
};

// The federation, for the CDRM.
class RemoteBridge final : public cdrm::RemoteLevel {
public:
    explicit RemoteBridge(federation::Federation& federation) : federation_(federation) {}

    void on_commit(const std::string& job, std::uint64_t version, const schemas::RemotePolicy& policy) override;
    bool pins(const std::string& job, std::uint64_t version) override;
    std::set<std::uint64_t> remove(const std::string& job, std::uint64_t version) override;
    cdrm::Recall recall(const std::string& job, std::uint64_t least, std::uint64_t most,
                        std::uint64_t best_local) override;

private:
    federation::Federation& federation_;
};

}  // namespace ckpt::daemons
