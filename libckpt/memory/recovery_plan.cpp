#include "libckpt/memory/recovery_plan.h"

#include <algorithm>
#include <map>
#include <set>

#include "common/base/text.h"
#include "libckpt/memory/group_code.h"

namespace ckpt::memory {
namespace {

using schemas::MemoryStamp;

struct Offer {
    const schemas::SlotHeader* header;
    Holding holding;
};

// Returns why the version cannot be recovered, or nothing if it can.
std::string fill_plan(RecoveryPlan& plan, const std::vector<Offer>& offers, unsigned workers) {
    const schemas::SlotHeader& first = *offers[0].header;
    if (first.ranks != plan.holdings.size() || first.workers != workers)
        return fmt::format("it was saved by {}", base::counted(first.ranks, "rank"));
    std::set<unsigned> leaders;
    for (const auto& [header, holding] : offers) {
        std::optional<Holding>& best = plan.holdings.at(header->rank);
        if (!best || holding.holder == header->rank) best = holding;
        if (leaders.insert(header->group.members.at(0)).second) plan.groups.push_back(header->group);
    }

    std::size_t covered = 0;
    for (const schemas::MemoryGroup& group : plan.groups) {
        const std::size_t lost =
            std::ranges::count_if(group.members, [&](unsigned rank) { return !plan.holdings.at(rank); });
        if (lost <= tolerance(group.code, group.members.size())) covered += group.members.size();
    }
    if (covered == plan.holdings.size()) return "";
    return fmt::format("it has lost {} of its {} ranks, more than its parity makes up for",
                       std::ranges::count_if(plan.holdings, [](const auto& holding) { return !holding; }),
                       plan.holdings.size());
}

}  // namespace

bool is_older(const MemoryStamp& a, const MemoryStamp& b) {
    return std::tie(a.attempt, a.sequence, a.tick) < std::tie(b.attempt, b.sequence, b.tick);
}

Survey plan_recovery(std::span<const schemas::MemoryInventory> inventories, unsigned workers,
                     const MemoryStamp& floor) {
    Survey survey;
    std::map<MemoryStamp, std::vector<Offer>, decltype(&is_older)> versions(is_older);
    for (unsigned holder = 0; holder < inventories.size(); ++holder) {
        for (const schemas::SlotOffer& offer : inventories[holder].offers) {
            survey.last_tick = std::max(survey.last_tick, offer.header.stamp.tick);
            if (!is_older(offer.header.stamp, floor))
                versions[offer.header.stamp].push_back({&offer.header, {holder, offer.slot}});
        }
    }
    for (auto version = versions.rbegin(); version != versions.rend() && !survey.plan; ++version) {
        RecoveryPlan plan{.stamp = version->first};
        plan.holdings.resize(inventories.size());
        const std::string obstacle = fill_plan(plan, version->second, workers);
        if (obstacle.empty()) survey.plan = std::move(plan);
        if (survey.obstacle.empty()) survey.obstacle = obstacle;
    }
    return survey;
}

}  // namespace ckpt::memory
