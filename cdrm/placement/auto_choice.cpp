#include "cdrm/placement/auto_choice.h"

#include <algorithm>
#include <tuple>

namespace ckpt::cdrm {
namespace {

using coding::Scheme;

// Wider schemes save little more space, and each fragment is a file to sync and a node to wait for.
constexpr unsigned most_data = 8;
constexpr unsigned most_parity = 8;
constexpr unsigned most_bytes_per_byte = 4;
// The limits on a node's risk that the search tries. They are few and far apart, so that a node seldom crosses one and
// changes the pool. One lies just above the risk of a new node.
constexpr std::array node_risk_limits{1.0, 0.12, 0.04, 0.012, 0.004};
// When no scheme meets the target, a cheaper one is good enough if its loss is within `close_factor` of the least. To
// displace a standing choice, it has to be within `closer_factor`.
constexpr double close_factor = 1.25;
constexpr double closer_factor = 1.1;

// The schemes that have at least the parity of `least`, cheapest first.
std::vector<Scheme> schemes_from(const Scheme& least) {
    if (least.code == coding::CodeId::replica) return {least};
    std::vector<Scheme> schemes;
    for (unsigned data = 1; data <= most_data; ++data) {
        for (unsigned parity = least.parity; parity <= most_parity; ++parity) {
            if (data + parity <= most_bytes_per_byte * data) schemes.push_back({coding::CodeId::ida, data, parity});
        }
    }
    std::ranges::sort(schemes, [](const Scheme& a, const Scheme& b) {
        return std::tuple(a.parity * b.data, a.data) < std::tuple(b.parity * a.data, b.data);
    });
    return schemes;
}

// Weighs options as they are asked for, since the first is usually good enough.
class SchemeSearch {
public:
    struct Option {
        Scheme scheme;
        double limit = 1;

        bool operator==(const Option&) const = default;
    };

    SchemeSearch(const Saver& saver, const Outlook& outlook)
        : saver_(saver),
          outlook_(outlook),
          request_{.job = saver.job, .job_nodes = saver.job_nodes},
          ranked_(rank_nodes(request_, outlook.nodes)) {}

    // The option's chance of loss, which is infinite when the scheme does not fit on the nodes within its limit.
    double loss_of(const Option& option) {
        Pool& pool = pool_for(option.limit);
        if (pool.domains < option.scheme.shares()) return std::numeric_limits<double>::infinity();
        const auto [loss, is_new] = pool.losses.try_emplace({option.scheme.data, option.scheme.parity});
        if (is_new) {
            loss->second = chance_of_loss(groups_of(pool, option.scheme), option.scheme.tolerance(), outlook_.forecast,
                                          outlook_.domains);
        }
        return loss->second;
    }

    std::optional<AutoChoice> choice_of(const Option& option) {
        const double loss = loss_of(option);
        if (loss > 1) return std::nullopt;
        Pool& pool = pool_for(option.limit);
        return AutoChoice{option.scheme, option.limit, loss, pool.nodes, groups_of(pool, option.scheme)};
    }

private:
    struct Pool {
        std::vector<const Node*> nodes;
        std::size_t domains = 0;
        std::map<unsigned, Groups> groups;  // by width
        std::map<std::pair<unsigned, unsigned>, double> losses;
    };

    // Limits that let the same nodes in share a pool.
    Pool& pool_for(double limit) {
        if (const auto known = by_limit_.find(limit); known != by_limit_.end()) return *known->second;
        std::vector<const Node*> steady;
        for (const Node* node : ranked_) {
            const double risk = outlook_.forecast.overall_risk[outlook_.forecast.column_of(node->name)];
            if (limit >= 1 || risk <= limit) steady.push_back(node);
        }
        const auto [entry, is_new] = by_size_.try_emplace(steady.size());
        Pool& pool = entry->second;
        if (is_new) {
            keep_first_domains(steady, std::max(sampled_domains, 2 * std::size_t{saver_.ranks}));
            pool.nodes = std::move(steady);
            pool.domains = count_domains(pool.nodes);
        }
        by_limit_[limit] = &pool;
        return pool;
    }

    const Groups& groups_of(Pool& pool, const Scheme& scheme) {
        const auto [groups, is_new] = pool.groups.try_emplace(scheme.shares());
        if (is_new) groups->second = groups_for(request_, pool.nodes, scheme, saver_.ranks);
        return groups->second;
    }

    const Saver& saver_;
    const Outlook& outlook_;
    PlacementRequest request_;
    std::vector<const Node*> ranked_;
    std::map<std::size_t, Pool> by_size_;
    std::map<double, Pool*> by_limit_;
};

}  // namespace

Scheme least_scheme(const Outlook& outlook) {
    std::vector<const Node*> counted;
    for (const Node* node : outlook.nodes) {
        if (node->is_online() || !outlook.forecast.long_gone.contains(node->name)) counted.push_back(node);
    }
    return wanted_scheme("auto", counted);
}

std::optional<AutoChoice> choose_scheme(const Saver& saver, const Outlook& outlook, const AutoChoice* standing) {
    using Option = SchemeSearch::Option;
    std::vector<Option> options;
    for (const Scheme& scheme : schemes_from(least_scheme(outlook))) {
        for (const double limit : node_risk_limits) options.push_back({scheme, limit});
    }
    SchemeSearch search(saver, outlook);
    const auto kept = standing == nullptr
                          ? options.end()
                          : std::ranges::find(options, Option{standing->scheme, standing->most_node_risk});
    const auto pick = [&](double good, double very_good) {
        const bool keeps = kept != options.end() && search.loss_of(*kept) <= good;
        return std::find_if(options.begin(), keeps ? kept : options.end(),
                            [&](const Option& option) { return search.loss_of(option) <= (keeps ? very_good : good); });
    };

    const double allowed = 1 - outlook.target;
    if (const auto met = pick(allowed, allowed / 2); met != options.end()) return search.choice_of(*met);
    double least = std::numeric_limits<double>::infinity();
    for (const Option& option : options) least = std::min(least, search.loss_of(option));
    if (least > 1) return std::nullopt;
    // When loss is nearly certain, a factor on it would admit anything. So the chance of a restore must stay close to
    // the best too.
    const auto within = [&](double factor) { return std::min(least * factor, 1 - (1 - least) / factor) + 1e-15; };
    return search.choice_of(*pick(within(close_factor), within(closer_factor)));
}

std::optional<AutoChoice> weigh_again(const Saver& saver, const Outlook& outlook, const AutoChoice& standing) {
    return SchemeSearch(saver, outlook).choice_of({standing.scheme, standing.most_node_risk});
}

double acceptable_loss(double loss, double target) {
    return loss <= 1 - target ? 1 - target : loss * close_factor;
}

}  // namespace ckpt::cdrm
