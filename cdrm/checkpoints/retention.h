// Deletes what is no longer needed: old versions, what users have removed, and objects that have served their purpose.
#pragma once

#include <set>
#include <string>

#include "cdrm/checkpoints/checkpoints.h"
#include "cdrm/checkpoints/recent_answers.h"

namespace ckpt::cdrm {

// A version that is older than those which its job keeps, or that its user has removed.
struct SurplusVersion {
    std::uint64_t version = 0;
    bool pinned = false;  // someone is reading it
    bool removed = false;
};

// An old version goes only while a newer one can be restored, so that an outage never costs the last usable
// checkpoint. Nothing goes while it is pinned. `newest_restorable` is 0 if there is none.
bool may_retire(const SurplusVersion& surplus, std::uint64_t newest_restorable);

// Whatever cannot go yet is remembered by name and looked at again on each tick, so no tick reads the whole catalog.
class Retention {
public:
    Retention(unsigned keep, Catalog& catalog, Nodes& nodes, Leases& leases, Checkpoints& checkpoints, Clock clock)
        : keep_(keep),
          catalog_(catalog),
          nodes_(nodes),
          leases_(leases),
          checkpoints_(checkpoints),
          clock_(std::move(clock)) {}

    // Removes the checkpoints that the request names. Returns how many versions there were, here or in other clusters.
    // A repeated request gets the same answer.
    std::uint64_t remove(const schemas::RemoveCheckpoints& request);
    // These are the two halves of remove(), for a caller that removes several things in one transaction. The first
    // throws while the job is being written. Version 0 stands for all versions.
    void require_removable(const std::string& job, const base::LeaseId& request);
    std::uint64_t remove_versions(const std::string& job, std::uint64_t version);
    // Removes the outputs of the job's attempts before this one.
    void remove_outputs_before(const std::string& job, std::uint64_t attempt);

    // Erases the job's surplus versions now, as far as they may go, in the caller's transaction if there is one.
    void retire(const std::string& job);
    // Has a later tick see whether the object, or some of its versions, can go.
    void review(const std::string& name) { unsettled_.insert(name); }
    // Has a later tick look through the whole catalog. Call it when checkpoints have come in other than by a save.
    void review_all() { has_read_catalog_ = false; }

    // Call it every second or so. Returns whether it stopped with names still to look at.
    bool on_tick();

private:
    bool settle(const std::string& name);
    bool erase_surplus(const std::string& job);
    std::uint64_t newest_restorable(const std::string& job);

    unsigned keep_;
    Catalog& catalog_;
    Nodes& nodes_;
    Leases& leases_;
    Checkpoints& checkpoints_;
    Clock clock_;
    bool has_read_catalog_ = false;
    std::set<std::string> unsettled_;
    std::string last_reviewed_;  // where the last tick stopped, or empty if it reached the end
    RecentAnswers<std::uint64_t> removals_;
};

}  // namespace ckpt::cdrm
