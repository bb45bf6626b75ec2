// What the EM needs from the CDRM. cli/ joins the two.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "common/base/ids.h"

namespace ckpt::em {

struct NodeView {
    std::string name{};
    base::BootId boot{};
    unsigned slots = 0;
    bool takes_ranks = false;
    bool lost = false;  // known to be offline, which a node that has yet to report to a new manager is not
    std::string reason{};
};

struct RestorePoint {
    std::uint64_t version = 0;  // 0 is a fresh start that comes with a warning
    std::string warning{};
    unsigned only_ranks = 0;  // set when it restores on this number of ranks alone
};

class Cluster {
public:
    virtual ~Cluster() = default;

    virtual std::vector<NodeView> nodes() = 0;

    // Throws Code::conflict or Code::try_again while a program outside the EM is writing this job.
    virtual void require_free(const std::string& job, const base::RunId& contender) = 0;
    // Keeps other writers off the name, and the version from being retired, and steers fragments away from the nodes.
    virtual void hold(const std::string& job, const std::set<std::string>& nodes, std::uint64_t version) = 0;
    virtual void release(const std::string& job) = 0;

    // From now on, commits from every earlier attempt are refused.
    virtual std::uint64_t begin_attempt(const std::string& job, const std::string& owner) = 0;
    virtual std::uint64_t current_attempt(const std::string& job) = 0;
    virtual std::uint64_t last_version(const std::string& job) = 0;

    // The newest restorable checkpoint from `least` to `most`; nothing when there never was one. Throws
    // Code::unavailable when there are some but all are out of reach, and Code::try_again when it is too early to say.
    virtual std::optional<RestorePoint> choose(const std::string& job, std::uint64_t least, std::uint64_t most) = 0;

    // The shipments and outputs that are stored; see common/base/job_names.h.
    virtual std::vector<std::string> internal_jobs() = 0;
    // Does nothing while its writer is still connected.
    virtual void discard(const std::string& internal_job) = 0;
};

}  // namespace ckpt::em
