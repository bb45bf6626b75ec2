// Keeps each peer in step with this cluster's jobs: asks what it holds, gives it records, and has it drop the rest.
#pragma once

#include "federation/send/replicator.h"
#include "federation/site/context.h"

namespace ckpt::federation {

// A peer is told to drop only parcels of a lineage that this cluster knows, and only once it has been offered the
// record that no longer names them. So a manager that has lost its state deletes nothing: it gets its records back.
class PeerSync {
public:
    // `on_news` is called after a peer has answered, or failed to.
    PeerSync(Context& context, const Replicator& replicator, base::Task on_news)
        : context_(context), replicator_(replicator), on_news_(std::move(on_news)) {}

    // Starts what can be started. Call it whenever that may have changed, and every second or so.
    void advance();
    void survey_soon(const base::PublicKey& peer) { lines_[peer].next_survey = {}; }

private:
    // One request is under way to each peer at a time.
    struct Line {
        base::Subscription call{};
        base::Time next_survey{};
        // Both are emptied by each survey.
        std::set<base::LineageId> set_aside{};
        std::set<base::LineageId> cramped{};  // the quota has no room for its record
        std::map<base::LineageId, std::vector<base::ParcelId>> leftovers{};
    };

    void tidy_jobs();
    void step(const schemas::PeerRecord& peer, Line& line);
    void survey(const schemas::PeerRecord& peer, Line& line);
    void take_survey(const base::PublicKey& peer, const std::set<base::ParcelId>& expected,
                     const schemas::SurveyHoldings::Reply& reply);
    void take_back(const std::string& signed_record);
    void deposit(const schemas::PeerRecord& peer, Line& line, const schemas::HomeJob& job, bool with_record);
    void drop(const schemas::PeerRecord& peer, Line& line, const schemas::DropParcels& request);

    template <typename Request, typename Done>
    void call(const schemas::PeerRecord& peer, Line& line, const Request& request, Done done);

    Context& context_;
    const Replicator& replicator_;
    base::Task on_news_;
    std::map<base::PublicKey, Line> lines_;
};

}  // namespace ckpt::federation
