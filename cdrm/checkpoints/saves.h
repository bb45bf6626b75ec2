// Takes each save from its first segment to its commit, and begins the attempts that fence old writers out.
#pragma once

#include <functional>
#include <map>
#include <tuple>

#include "cdrm/checkpoints/advisor.h"
#include "cdrm/checkpoints/checkpoints.h"
#include "cdrm/checkpoints/commit_quorum.h"
#include "cdrm/checkpoints/retention.h"
#include "common/base/result.h"

namespace ckpt::cdrm {

class Saves {
public:
    // Gets the checkpoint's version, or `ask_again`.
    using Committed = std::function<void(const base::Result<std::uint64_t>&)>;
    static constexpr std::uint64_t ask_again = 0;

    Saves(Catalog& catalog, Nodes& nodes, NodeLinks& links, Leases& leases, Checkpoints& checkpoints,
          Retention& retention, Advisor& advisor, Clock clock);

    // Throws as Leases::require_free does, for the job's current attempt.
    void require_free(const std::string& job, const base::LeaseId& contender);

    // Throws Code::try_again while a save that an earlier manager left open may turn out to be complete on the nodes.
    // Choosing a checkpoint or beginning an attempt before then would lose it.
    void require_no_adoption(const std::string& job);
    // Whether that holds for any job.
    bool has_adoptions_pending();

    // Begins a new attempt, and from now on refuses every earlier one of the job. Throws as require_no_adoption() does.
    std::uint64_t begin_attempt(const std::string& job, const std::string& owner);

    schemas::ClaimJob::Reply claim(const schemas::ClaimJob& request, const std::string& owner, Leases::Liveness alive);
    void renew(const schemas::RenewLease& request, Leases::Liveness alive);
    schemas::ReuseSegments::Reply reuse(const schemas::ReuseSegments& request);
    schemas::PlaceSegment::Reply place(const schemas::PlaceSegment& request);

    // Frees what the save has placed, and gives all of its ranks the error.
    void give_up(const schemas::SaveKey& last, const base::Error& error);

    // Once every rank has called this, the record goes to the nodes and then the catalog commits. Parts are held in
    // memory only: a rank repeats the call until it has an answer, so a restarted manager gets them again.
    void finish_part(const schemas::FinishPart& request, Committed committed);

    // Moves the checkpoint of `staged_job` to the job and version that `head` names. It is stored under attempt 0,
    // which no writer has.
    void publish(const std::string& staged_job, const schemas::CheckpointRecord& head);

    // The mean time to the next failure among the nodes that run the job, or as many average ones as it has ranks.
    double seconds_between_failures(const std::string& job, unsigned ranks);

    // Tells waiting ranks to ask again, before their requests reach their deadline.
    void release_waiting();
    // Stops the commits from waiting for the first nodes that were sent their records. Call it often.
    void hurry_commits();
    // Commits the inherited saves that are complete, and frees those whose writers are gone. Call it every second or
    // so.
    void on_tick();

private:
    using Key = std::tuple<std::string, std::uint64_t, std::uint64_t>;

    // The parts of one save that have come so far, and the ranks that wait for its commit.
    struct Gathering {
        std::uint32_t ranks = 0;
        std::map<unsigned, schemas::FinishPart> parts;
        std::map<unsigned, Committed> waiting;
        bool committing = false;
        std::weak_ptr<CommitQuorum> quorum{};
    };

    // A save that was open when this manager read the catalog.
    struct InheritedSave {
        schemas::SaveKey key{};
        bool is_being_read = false;
        unsigned failed_reads = 0;
    };

    static Key key_of(const schemas::SaveKey& save) { return {save.job, save.attempt, save.sequence}; }
    void adopt_recorded_saves();
    const Node* holder_of_record(const InheritedSave& save);
    bool may_be_adopted(const std::string& job);
    void require_current(const std::string& job, std::uint64_t attempt);
    void require_open(const schemas::SaveKey& save);
    bool may_reuse(const schemas::ReuseSegments& request, const StoredSegment& segment);
    void require_fresh_reports_of_room(const schemas::PlaceSegment& request);
    Placement choose_placement(const schemas::PlaceSegment& request);
    schemas::PlaceSegment::Reply record_placement(const schemas::PlaceSegment& request, const Placement& placement);
    schemas::PlaceSegment::Reply replace(const schemas::PlaceSegment& request);
    schemas::CheckpointRecord assemble(const schemas::SaveKey& save, const Gathering& gathering);
    void send_record(const schemas::SaveKey& save, Gathering& gathering);
    // Returns whether the checkpoint stands.
    bool commit(const schemas::CheckpointRecord& record);
    void answer_up_to(const schemas::SaveKey& last, const base::Result<std::uint64_t>& result);

    Catalog& catalog_;
    Nodes& nodes_;
    NodeLinks& links_;
    Leases& leases_;
    Checkpoints& checkpoints_;
    Retention& retention_;
    Advisor& advisor_;
    Clock clock_;
    std::map<Key, Gathering> gatherings_;
    std::map<Key, InheritedSave> inherited_;
    std::map<Key, base::Time> first_refusals_;  // when each save first found no place for a segment
};

}  // namespace ckpt::cdrm
