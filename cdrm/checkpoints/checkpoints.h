// Committed checkpoints: finding, listing, and retiring them.
#pragma once

#include <deque>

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
    Recall recall{};  // why there is no choice, if other clusters have to do with it
};

class Checkpoints {
public:
    Checkpoints(const ManagerConfig& config, Catalog& catalog, Nodes& nodes, Leases& leases, Clock clock);

    // The newest that can be restored among the versions from `least` to `most`. Nothing when there are none;
    // throws Code::unavailable, naming the missing nodes, when there are some but all are out of reach.
    std::optional<Choice> choose(const std::string& job, std::uint64_t least, std::uint64_t most);
    // The same, but has a newer one recalled if other clusters hold one.
    Search search(const std::string& job, std::uint64_t least, std::uint64_t most);

    // It must outlive every later call.
    void attach(RemoteLevel& remote) { remote_ = &remote; }
    // Null until one is attached.
    RemoteLevel* remote() const { return remote_; }

    schemas::OpenCheckpoint::Reply open(const schemas::OpenCheckpoint& request);
    std::vector<schemas::CheckpointSummary> list(const std::string& job);
    // Unlike list(), it does not wait for the nodes to say what they hold.
    schemas::CheckpointSummary summarise(const CheckpointRow& row) const;
    std::uint64_t remove(const schemas::RemoveCheckpoints& request);

    // Removes all of an internal job, unless its writer is still there.
    void discard(const std::string& job);

    void retire(const std::string& job);
    // The same inside a transaction of the caller's, who hands the garbage to the inventories once that is durable.
    // The version that the job's ranks were to restore counts as released.
    void retire_after_commit(const std::string& job, GarbageByStore& garbage) { erase_surplus(job, 0, garbage); }
    void retire_all();

    // False while clients may not yet have told a restarted manager what they hold.
    bool leases_are_known() const { return clock_() >= leases_known_from_; }
    // The same, for the shorter time in which a writer that can reach the manager does so.
    bool writers_are_known() const { return clock_() >= writers_known_from_; }

private:
    std::vector<CheckpointRow> visible(const std::string& job);
    std::uint64_t newest_restorable(const std::string& job);
    void erase_surplus(const std::string& job, std::uint64_t pinned_version, GarbageByStore& garbage);
    std::vector<std::string> node_names(const std::set<base::StoreId>& stores) const;

    unsigned keep_;
    Catalog& catalog_;
    Nodes& nodes_;
    Leases& leases_;
    RemoteLevel* remote_ = nullptr;
    Clock clock_;
    base::Time leases_known_from_;
    base::Time writers_known_from_;
    base::CheckpointId last_choice_;
    base::Time last_choice_holds_until_{};
    std::deque<std::pair<base::LeaseId, std::uint64_t>> recent_removals_;
};

}  // namespace ckpt::cdrm
