// Gives the EM what it needs of the CDRM and the federation, so that none includes another.
#pragma once

#include "cdrm/cdrm.h"
#include "em/cluster.h"

namespace ckpt::daemons {

class CatalogBridge final : public em::Cluster {
public:
    struct Federation {
        // The job may have ended, or have been told to start afresh.
        std::function<void(const std::string& job)> note_end = [](const std::string&) {};
        std::function<bool()> is_recalling = [] { return false; };
    };

    CatalogBridge(cdrm::Cdrm& cdrm, Federation federation) : cdrm_(cdrm), federation_(std::move(federation)) {}

    std::vector<em::NodeView> nodes() override;
    void require_free(const std::string& job, const base::RunId& contender) override;
    void hold(const std::string& job, const std::set<std::string>& nodes, std::uint64_t version) override;
    void release(const std::string& job) override;
    std::uint64_t begin_attempt(const std::string& job, const std::string& owner) override;
    std::uint64_t current_attempt(const std::string& job) override;
    std::uint64_t last_version(const std::string& job) override;
    std::optional<em::RestorePoint> choose(const std::string& job, std::uint64_t least, std::uint64_t most) override;
    std::vector<std::string> internal_jobs() override;
    void discard(const std::string& internal_job) override;

private:
    cdrm::Cdrm& cdrm_;
    Federation federation_;
};

}  // namespace ckpt::daemons
