// What to ask of one peer next: a survey, to keep a record, or to drop parcels. It does no I/O.
#pragma once

#include <variant>

#include "federation/send/transfer.h"
#include "federation/site/peer_status.h"

namespace ckpt::federation {

// A peer is told to drop only parcels of a lineage that this cluster knows, and only once it has been offered the
// record that no longer names them. So a manager that has lost its state deletes nothing: it gets its records back.
class SyncPlan {
public:
    using Jobs = std::map<std::string, schemas::HomeJob>;
    struct SendRecord {
        const schemas::HomeJob* job;
        bool with_record;  // false for a peer that may not resume, which gets only the revision and the reader's key
    };
    using Step = std::variant<std::monostate, schemas::SurveyHoldings, SendRecord, schemas::DropParcels>;

    explicit SyncPlan(base::Duration survey_every) : survey_every_(survey_every) {}

    // Returns the next request, or std::monostate if there is none. Call it only while no request is under way.
    // Between surveys it looks only at the jobs that review() has named. A troubled peer gets nothing but surveys.
    Step next(const schemas::PeerRecord& peer, bool is_troubled, const Jobs& jobs, const ActiveTransfer& active,
              base::Time now);

    void review(const std::string& job) { pending_.insert(job); }
    void survey_by(base::Time time) { next_survey_ = std::min(next_survey_, time); }
    // A job whose record has been refused is not offered again before the next survey.
    void on_refusal(const base::LineageId& lineage, base::Code code);
    // Updates the job's receipt from what a survey has found of it, which is null for nothing, and notes its leftovers.
    void on_holding(const base::PublicKey& peer, schemas::HomeJob& job, const schemas::Holding* holding,
                    const ActiveTransfer& active);

private:
    Step next_for(const schemas::PeerRecord& peer, const schemas::HomeJob& job, const ActiveTransfer& active);

    base::Duration survey_every_;
    base::Time next_survey_{};
    std::set<std::string> pending_;
    // Each survey starts these three afresh.
    std::set<base::LineageId> skipped_;
    std::set<base::LineageId> over_quota_;  // dropping its leftovers may make room for its record
    std::map<base::LineageId, std::vector<base::ParcelId>> leftovers_;
};

// Returns the job with its hosts and receipts brought in line with the peers, or nothing if they are so already.
std::optional<schemas::HomeJob> with_current_hosts(const schemas::HomeJob& job, const PeerView& peers);

}  // namespace ckpt::federation
