// Gives the EM what it needs of the CDRM and the federation, so that none includes another.
#pragma once

#include "cdrm/cdrm.h"
#include "em/cluster.h"
#include "federation/federation.h"

namespace ckpt::cli {

class CatalogBridge final : public em::Cluster {
public:
    CatalogBridge(cdrm::Cdrm& cdrm, federation::Federation& federation) : cdrm_(cdrm), federation_(federation) {}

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
    federation::Federation& federation_;
};

}  // namespace ckpt::cli
