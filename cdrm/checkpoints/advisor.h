// Keeps the forecast, and each job's standing choice under `auto`.
//
// A job's choice is reviewed once for each save. Choices are not stored: a restarted manager makes them anew.
#pragma once

#include "cdrm/checkpoints/leases.h"
#include "cdrm/nodes/nodes.h"
#include "cdrm/placement/auto_choice.h"

namespace ckpt::cdrm {

class Advisor {
public:
    Advisor(const ManagerConfig& config, const Nodes& nodes, Leases& leases, Clock clock)
        : target_(config.restore_target),
          domain_risk_(config.domain_risk),
          warns_(config.warns_of_missed_target),
          keep_(config.keep),
          nodes_(nodes),
          leases_(leases),
          clock_(std::move(clock)) {}

    // Does what place_segment() does, for the scheme `auto`. If the target is missed, the placement has a warning,
    // which is not given again until the target has been met in between.
    Placement place(const schemas::SaveKey& save, PlacementRequest request);

    // Whether the segment, where it is, is as safe as `auto` asks of this save.
    bool may_reuse(const schemas::SaveKey& save, const StoredSegment& segment);

    // These two are for `ckpt plan`. The outlook refers to `nodes`, and is valid until the next call on this object.
    Outlook outlook_on(std::span<const Node* const> nodes);
    unsigned keep() const { return keep_; }

private:
    // What has been decided for one job. It holds no pointers to nodes, which may be gone by the next request.
    struct Standing {
        schemas::SaveKey save{};
        unsigned ranks = 1;
        coding::Scheme least{};
        std::optional<AutoChoice> choice{};  // with no pool and no groups
        std::vector<std::string> pool{};
        std::size_t groups = 1;
        std::size_t idle_domains = 0;
        std::int64_t forecast_hour = -1;
        double acceptable_loss = 0;
        // An old segment that is no worse than this would gain nothing from being written again.
        double weakest_group_loss = 0;
        // The chance of loss of each old segment that this save has asked to reuse, by its tolerance and its readers'
        // stores.
        std::map<std::pair<unsigned, std::vector<base::StoreId>>, double> losses{};
        DomainRisks domains{};
        bool has_warned = false;
        base::Time last_used{};
    };

    Saver saver_of(const std::string& job, unsigned ranks);
    Standing& standing_for(const schemas::SaveKey& save, unsigned ranks);
    void decide(Standing& standing, bool must_search);
    std::optional<Placement> place_in_pool(const Standing& standing, const PlacementRequest& request) const;
    double loss_on(const Standing& standing, const std::vector<const Node*>& group, unsigned tolerance) const;
    void warn_once(Standing& standing, double loss, Placement& placement) const;

    double target_;
    double domain_risk_;
    bool warns_;
    unsigned keep_;
    const Nodes& nodes_;
    Leases& leases_;
    Clock clock_;
    Forecast forecast_;
    std::int64_t forecast_hour_ = -1;
    std::map<std::string, Standing> standings_;  // by job
};

}  // namespace ckpt::cdrm
