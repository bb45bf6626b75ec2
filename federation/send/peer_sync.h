// Keeps each peer in step with this cluster's jobs: asks what it holds, gives it records, and has it drop the rest.
#pragma once

#include "federation/send/sync_plan.h"
#include "federation/site/context.h"

namespace ckpt::federation {

// Carries out a SyncPlan for each peer, with one request under way to each at a time.
class PeerSync {
public:
    // `active` must outlive this. `on_news` is called after a peer has answered, or has failed to.
    PeerSync(Context& context, const ActiveTransfer& active, base::Task on_news)
        : context_(context), active_(active), on_news_(std::move(on_news)) {}

    // Has advance() look at the job.
    void review(const std::string& job);
    void survey_soon(const base::PublicKey& peer) { link_to(peer).plan.survey_by({}); }
    // Sends each idle peer the request that is due, if there is one.
    void advance();

private:
    struct Link {
        SyncPlan plan;
        base::Subscription call{};
    };

    Link& link_to(const base::PublicKey& peer);
    void update_hosts();
    void survey(const schemas::PeerRecord& peer, Link& link, const schemas::SurveyHoldings& request);
    void apply_survey(const base::PublicKey& peer, std::set<base::ParcelId> expected,
                      const schemas::SurveyHoldings::Reply& reply);
    void take_back(const std::string& signed_record);
    void deposit(const schemas::PeerRecord& peer, Link& link, const schemas::HomeJob& job, bool with_record);

    template <typename Request, typename Done>
    void call(const schemas::PeerRecord& peer, Link& link, const Request& request, Done done);

    Context& context_;
    const ActiveTransfer& active_;
    base::Task on_news_;
    std::set<std::string> changed_jobs_;
    std::map<base::PublicKey, Link> links_;
};

}  // namespace ckpt::federation
