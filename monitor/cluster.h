// What the monitor needs of the cluster. It only looks, and only from the manager's loop.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "schemas/status.h"

namespace ckpt::monitor {

// The share of each hour of the week for which a node has been idle, from Monday 00:00 by the manager's clock. Nothing
// for an hour that has not been seen yet.
using Week = std::array<std::optional<float>, 7 * 24>;

struct FragmentPlace {
    enum class Role { data, parity, both, copy };
    enum class State { sound, away, lost };

    std::string node{};
    Role role = Role::data;
    State state = State::sound;
};

// Those of a checkpoint's segments that are coded and placed alike.
struct SegmentGroup {
    std::string scheme{};
    std::vector<FragmentPlace> fragments{};
    std::uint64_t segments = 0;
    std::uint64_t size_bytes = 0;
    int can_lose = 0;
};

class Cluster {
public:
    virtual ~Cluster() = default;

    // Throws Code::try_again while a node has yet to report, or to say what it holds.
    virtual void require_settled() = 0;
    // The cluster's status, with everything but its jobs filled in.
    virtual schemas::ClusterStatus outline() = 0;
    // The names of the jobs that are active or have a checkpoint. A name may come twice.
    virtual std::vector<std::string> job_names() = 0;
    // The status has only its name filled in if there is no such job.
    virtual schemas::JobStatus job(const std::string& name) = 0;
    // The number of requests that the manager has taken since it started.
    virtual std::uint64_t requests() = 0;

    virtual Week idle_hours(const std::string& node) = 0;
    virtual std::vector<SegmentGroup> fragments(const std::string& job, std::uint64_t version) = 0;
};

}  // namespace ckpt::monitor
