#include "client/advice/figures.h"

#include <algorithm>
#include <cmath>

#include "cdrm/placement/reliability.h"
#include "common/coding/scheme.h"
#include "libckpt/context/interval.h"

namespace ckpt::advice {
namespace {

std::uint64_t whole_bytes(double bytes) {
    return static_cast<std::uint64_t>(std::min(std::round(bytes), 9e18));
}

}  // namespace

Figures figures_of(const schemas::SchemePlan& row, const PlanOptions& options,
                   const schemas::PlanSchemes::Reply& plan) {
    const coding::Scheme scheme = coding::parse_scheme(row.scheme);
    Figures figures{scheme.tolerance(), static_cast<double>(scheme.fragments()) / scheme.data};
    const double sent_bytes = figures.overhead * static_cast<double>(options.size_bytes);
    figures.sent_bytes = whole_bytes(sent_bytes);
    figures.stored_bytes = whole_bytes(sent_bytes * plan.keep);

    // The senders or the receivers hold the save up, whichever are fewer.
    const unsigned links = std::min(options.request.ranks, row.groups * scheme.shares());
    constexpr double century_seconds = 3e9;
    const double seconds = sent_bytes / links / static_cast<double>(options.bytes_per_second);
    figures.save_time =
        std::chrono::round<base::Duration>(std::chrono::duration<double>(std::min(seconds, century_seconds)));
    figures.interval = context::best_interval({figures.save_time, figures.save_time, plan.seconds_between_failures});

    figures.meets_target = row.loss <= 1 - plan.target;
    if (options.at_once > 0) {
        figures.loss_at_once = cdrm::chance_of_loss_at_once(plan.idle_nodes, std::min(options.at_once, plan.idle_nodes),
                                                            row.groups, scheme.shares(), scheme.tolerance());
    }
    return figures;
}

}  // namespace ckpt::advice
