// Finds the committed checkpoint that a reader should have, and lists those that there are.
#pragma once

#include "cdrm/checkpoints/leases.h"
#include "cdrm/checkpoints/remote_level.h"
#include "cdrm/nodes/nodes.h"

namespace ckpt::cdrm {

struct Choice {
    CheckpointRow checkpoint{};
    std::string warning{};  // set when a newer one was passed over
};

struct Search {
    std::optional<Choice> choice{};
    Recall recall{};  // says why there is no choice, if other clusters have to do with it
};

class Checkpoints {
public:
    Checkpoints(const ManagerConfig& config, Catalog& catalog, Nodes& nodes, Leases& leases, Clock clock);

    // Chooses the newest checkpoint that can be restored among the versions from `least` to `most`. Returns nothing
    // when there are none. Throws Code::unavailable, naming the missing nodes, when there are some but all are out of
    // reach.
    std::optional<Choice> choose(const std::string& job, std::uint64_t least, std::uint64_t most);
    // Like choose(), but has a newer checkpoint recalled if other clusters hold one.
    Search search(const std::string& job, std::uint64_t least, std::uint64_t most);

    // The level must outlive every later call.
    void attach(RemoteLevel& remote) { remote_ = &remote; }
    RemoteLevel& remote() const { return *remote_; }

    // Chooses a checkpoint, pins it under the request's lease, and says where its fragments are.
    schemas::OpenCheckpoint::Reply open(const schemas::OpenCheckpoint& request);
    std::vector<schemas::CheckpointSummary> list(const std::string& job);
    // Unlike list(), it does not wait for the nodes to say what they hold.
    schemas::CheckpointSummary summarise(const CheckpointRow& row) const;

    // Leases are kept in memory only. This is false while clients may not yet have told a manager that has just started
    // what they hold, and until then nothing may be freed.
    bool leases_are_known() const { return clock_() >= leases_known_from_; }
    // Like leases_are_known(), but true after the shorter time that a writer which can reach the manager needs to do
    // so.
    bool writers_are_known() const { return clock_() >= writers_known_from_; }

private:
    std::vector<std::string> node_names(const std::set<base::StoreId>& stores) const;

    Catalog& catalog_;
    Nodes& nodes_;
    Leases& leases_;
    RemoteLevel no_remote_;
    RemoteLevel* remote_ = &no_remote_;
    Clock clock_;
    base::Time leases_known_from_;
    base::Time writers_known_from_;
    base::CheckpointId last_choice_;
    base::Time last_choice_holds_until_{};
};

}  // namespace ckpt::cdrm
