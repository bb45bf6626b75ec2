#include "cdrm/checkpoints/advisor.h"

#include <algorithm>

#include "cdrm/config/chance.h"
#include "common/base/job_names.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/segment/layout.h"

namespace ckpt::cdrm {
namespace {

constexpr std::size_t most_standings = 10'000;
// No group has fewer ranks than this, so a choice has to be made anew only when the job's size crosses a multiple of
// it.
constexpr unsigned ranks_per_step = 16;

// Stops counting at twice the width of the widest scheme, since beyond that one node more or less opens no new choice.
std::size_t count_idle_domains(std::span<const Node* const> nodes) {
    std::vector<const Node*> idle;
    for (const Node* node : nodes) {
        if (node->state == schemas::NodeState::idle && node->is_for_storage()) idle.push_back(node);
    }
    keep_first_domains(idle, 32);
    return count_domains(idle);
}

}  // namespace

Outlook Advisor::outlook_on(std::span<const Node* const> nodes) {
    const std::int64_t local_seconds = local_seconds_now();
    if (std::exchange(forecast_hour_, local_seconds / 3600) != local_seconds / 3600) {
        forecast_ = forecast_from(nodes_.availability().days(), local_seconds);
    }
    return {nodes, forecast_, domain_risks(nodes, domain_risk_), target_};
}

Saver Advisor::saver_of(const std::string& job, unsigned ranks) {
    const ManagedJob* managed = leases_.managed(job);
    if (managed == nullptr) return {job, ranks};
    return {job, std::max<unsigned>(ranks, managed->nodes.size()), managed->nodes};
}

// A request names its rank but not the job's size, so the size is taken from the highest rank of the attempt so far.
Advisor::Standing& Advisor::standing_for(const schemas::SaveKey& save, unsigned ranks) {
    if (standings_.size() >= most_standings && !standings_.contains(save.job)) {
        standings_.erase(
            std::ranges::min_element(standings_, {}, [](const auto& job) { return job.second.last_used; }));
    }
    Standing& standing = standings_[save.job];
    standing.last_used = clock_();
    if (save.attempt == standing.save.attempt) ranks = std::max(ranks, standing.ranks);
    const bool is_resized = (ranks - 1) / ranks_per_step != (standing.ranks - 1) / ranks_per_step;
    standing.ranks = ranks;
    if (is_resized || save != standing.save || !standing.choice) {
        standing.save = save;
        decide(standing, is_resized);
    }
    return standing;
}

// A search of all schemes is costly. So only the standing choice is weighed again, unless it has become worse or
// something has changed that could make another one better.
void Advisor::decide(Standing& standing, bool must_search) {
    const std::vector<const Node*> nodes = nodes_.states().list();
    const Outlook outlook = outlook_on(nodes);
    const Saver saver = saver_of(standing.save.job, standing.ranks);
    const coding::Scheme least = least_scheme(outlook);
    const std::size_t idle_domains = count_idle_domains(nodes);

    std::optional<AutoChoice> choice;
    if (standing.choice && !must_search && least == standing.least && idle_domains == standing.idle_domains &&
        forecast_hour_ == standing.forecast_hour) {
        choice = weigh_again(saver, outlook, *standing.choice);
    }
    if (!choice || choice->loss > standing.acceptable_loss) {
        choice = choose_scheme(saver, outlook, standing.choice ? &*standing.choice : nullptr);
        standing.acceptable_loss = choice ? acceptable_loss(choice->loss, target_) : 1 - target_;
    }

    standing.least = least;
    standing.idle_domains = idle_domains;
    standing.forecast_hour = forecast_hour_;
    standing.domains = outlook.domains;
    standing.weakest_group_loss = 0;
    standing.losses.clear();
    standing.pool.clear();
    standing.choice.reset();
    if (!choice) return;
    for (const Node* node : choice->pool) standing.pool.push_back(node->name);
    standing.groups = choice->groups.count;
    for (const std::vector<const Node*>& group : choice->groups.sample) {
        standing.weakest_group_loss =
            std::max(standing.weakest_group_loss, loss_on(standing, group, choice->scheme.tolerance()));
    }
    standing.choice = AutoChoice{choice->scheme, choice->most_node_risk, choice->loss};
}

// Returns nothing when so many nodes of the pool have left, failed or filled up since the choice that too few remain.
std::optional<Placement> Advisor::place_in_pool(const Standing& standing, const PlacementRequest& request) const {
    const std::map<std::string, Node>& known = nodes_.states().nodes();
    std::vector<const Node*> pool;
    for (const std::string& name : standing.pool) {
        if (const auto node = known.find(name); node != known.end()) pool.push_back(&node->second);
    }
    if (!fits(request, pool)) return std::nullopt;
    return place_segment(request, pool);
}

Placement Advisor::place(const schemas::SaveKey& save, PlacementRequest request) {
    constexpr unsigned most_ranks = 1U << 24;
    Standing& standing = standing_for(save, std::min(request.rank, most_ranks) + 1);
    request.scheme = to_string(standing.choice ? standing.choice->scheme : standing.least);
    std::optional<Placement> placement = place_in_pool(standing, request);
    double loss = standing.choice ? standing.choice->loss : 1;
    if (!placement) {
        placement = place_segment(request, nodes_.states().list());
        loss = loss_on(standing, placement->targets, placement->scheme.tolerance());
    } else if (loss <= 1 - target_) {
        standing.has_warned = false;
    }
    // Only rank 0 shows warnings, so the one warning must not be spent on another rank.
    if (loss > 1 - target_ && request.rank == 0) warn_once(standing, loss, *placement);
    return *std::move(placement);
}

// The chance of losing a checkpoint whose groups are all like this one.
double Advisor::loss_on(const Standing& standing, const std::vector<const Node*>& group, unsigned tolerance) const {
    return chance_of_loss({{group}, standing.groups}, tolerance, forecast_, standing.domains);
}

void Advisor::warn_once(Standing& standing, double loss, Placement& placement) const {
    const std::string& job = standing.save.job;
    if (!warns_ || !base::object_named(job).is_job() || std::exchange(standing.has_warned, true)) return;
    const std::string warning = fmt::format(
        "auto cannot reach the target of {}: with {}, the chance of a restore is {}; `ckpt plan` shows the choices",
        format_chance(target_), to_string(placement.scheme), format_survival(loss));
    base::log_warning("job {}: {}", base::quote(job), warning);
    placement.warning += (placement.warning.empty() ? "" : "; ") + warning;
}

bool Advisor::may_reuse(const schemas::SaveKey& save, const StoredSegment& segment) {
    Standing& standing = standing_for(save, 1);
    const coding::Scheme stored = segment::to_scheme(segment.record.shape.code);
    const coding::Scheme wanted = standing.choice ? standing.choice->scheme : standing.least;
    if (!coding::has_code_of(stored, wanted)) return false;

    std::vector<const Node*> readers;
    std::vector<base::StoreId> stores;
    for (std::size_t i = 0; i < segment.lost.size(); ++i) {
        const Node* reader = segment.lost[i] ? nullptr : nodes_.reader_of(segment.record.stores[i]);
        if (reader == nullptr) continue;
        readers.push_back(reader);
        stores.push_back(segment.record.stores[i]);
    }
    // An old segment may have less parity than a new one would get, if it is whole and its nodes make up for the
    // difference.
    const unsigned least_spare = std::max(standing.least.tolerance(), std::min(stored.tolerance(), wanted.tolerance()));
    if (readers.size() < stored.data + least_spare) return false;
    const unsigned tolerance = readers.size() - stored.data;
    const auto [loss, is_new] = standing.losses.try_emplace({tolerance, std::move(stores)});
    if (is_new) loss->second = loss_on(standing, readers, tolerance);
    return loss->second <= std::max(standing.acceptable_loss, standing.weakest_group_loss);
}

}  // namespace ckpt::cdrm
