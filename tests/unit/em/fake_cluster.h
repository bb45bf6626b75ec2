// A CDRM that is only a few maps, for the EM to run against.
#pragma once

#include <map>

#include "common/base/error.h"
#include "em/cluster.h"

namespace ckpt::em {

// It keeps one history of checkpoints, whatever the job.
class FakeCluster final : public Cluster {
public:
    std::vector<NodeView> nodes() override { return views; }

    void require_free(const std::string& job, const base::RunId&) override {
        if (held.contains(job)) base::fail(base::Code::conflict, "the job is running");
    }
    void hold(const std::string& job, cdrm::ManagedJob use) override { held[job] = use.pinned_version; }
    void note_run(const std::string&) override {}
    void release(const std::string& job) override { held.erase(job); }

    std::uint64_t begin_attempt(const std::string& job, const std::string&) override {
        if (catalog_is_full) base::fail(base::Code::no_space, "the disk is full");
        return attempts[job] = ++attempt;
    }
    std::uint64_t current_attempt(const std::string& job) override { return attempts[job]; }
    std::uint64_t last_version(const std::string&) override { return versions; }

    std::optional<RestorePoint> choose(const std::string&, std::uint64_t least, std::uint64_t most) override {
        if (!settled) base::fail(base::Code::try_again, "too early");
        bool passed_over = false;
        for (std::uint64_t version = std::min(most, versions); version > 0 && version >= least; --version) {
            if (!out_of_reach.contains(version)) return RestorePoint{version, passed_over ? "passed over" : ""};
            passed_over = true;
        }
        if (passed_over) base::fail(base::Code::unavailable, "out of reach");
        return std::nullopt;
    }

    void remove_outputs_before(const std::string&, std::uint64_t) override {}

    std::map<std::string, std::uint64_t> attempts;
    std::vector<NodeView> views;
    std::map<std::string, std::uint64_t> held;  // with the pinned version
    std::uint64_t attempt = 0;
    std::uint64_t versions = 0;  // 1 to this one exist
    std::set<std::uint64_t> out_of_reach;
    bool settled = true;
    bool catalog_is_full = false;
};

}  // namespace ckpt::em
