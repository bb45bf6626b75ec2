#include "cdrm/placement/reliability.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cdrm/topology/failure_domains.h"

namespace ckpt::cdrm {
namespace {

using segment::spread_kinds;
using Group = std::vector<const Node*>;
using Domain = std::pair<std::size_t, std::string_view>;  // kind and label

std::map<std::string_view, Group> by_label(const Group& nodes, std::size_t kind) {
    std::map<std::string_view, Group> parts;
    for (const Node* node : nodes) parts[label_of(*node, spread_kinds[kind])].push_back(node);
    return parts;
}

std::set<Domain> fatal_domains(const Groups& groups, unsigned tolerance) {
    std::set<Domain> fatal;
    for (const Group& group : groups.sample) {
        for (std::size_t kind = 0; kind < spread_kinds.size(); ++kind) {
            for (const auto& [label, nodes] : by_label(group, kind)) {
                if (!label.empty() && nodes.size() > tolerance) fatal.emplace(kind, label);
            }
        }
    }
    return fatal;
}

// Follows the distribution of the number of nodes lost, through one group, a node at a time. A domain is a detour:
// with its risk, all of its nodes are lost in place of whatever would have become of them.
class GroupModel {
public:
    GroupModel(const Group& group, unsigned tolerance, const Forecast& forecast, const DomainRisks& risks,
               const std::set<Domain>& left_out)
        : too_many_(tolerance + 1), forecast_(forecast), risks_(risks), left_out_(left_out) {
        // The kinds are sorted with the widest first, so that the narrower domains lie inside the wider ones.
        std::array<std::size_t, spread_kinds.size()> largest{};
        for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
            for (const auto& [label, nodes] : by_label(group, kind))
                largest[kind] = std::max(largest[kind], label.empty() ? 0 : nodes.size());
        }
        std::iota(kinds_.begin(), kinds_.end(), 0);
        std::ranges::stable_sort(kinds_, [&](std::size_t a, std::size_t b) { return largest[a] > largest[b]; });
        add_steps(group, 0);
    }

    double loss_in(const Scenario& scenario) {
        lost_.assign(too_many_ + 1, 0);
        lost_[0] = 1;
        std::size_t depth = 0;
        for (const Step& step : steps_) {
            if (step.kind == Step::node) {
                add_node(scenario.risk[step.column]);
            } else if (step.kind == Step::enter) {
                before_[depth++] = lost_;
            } else {
                leave_domain(before_[--depth], step);
            }
        }
        return std::min(lost_[too_many_], 1.0);
    }

private:
    struct Step {
        enum { node, enter, leave } kind;
        std::size_t column = 0;
        std::size_t nodes = 0;  // of the domain that is left
        double risk = 0;
    };

    void add_steps(const Group& nodes, std::size_t depth) {
        if (depth == kinds_.size()) {
            for (const Node* node : nodes) steps_.push_back({Step::node, forecast_.column_of(node->name)});
            return;
        }
        const std::size_t kind = kinds_[depth];
        for (const auto& [label, part] : by_label(nodes, kind)) {
            const bool counts = !label.empty() && risks_[kind] > 0 && !left_out_.contains({kind, label});
            if (counts) steps_.push_back({Step::enter});
            add_steps(part, depth + 1);
            if (counts) steps_.push_back({Step::leave, 0, part.size(), risks_[kind]});
        }
    }

    void add_node(double risk) {
        lost_[too_many_] += lost_[too_many_ - 1] * risk;
        for (std::size_t n = too_many_ - 1; n > 0; --n) lost_[n] = lost_[n] * (1 - risk) + lost_[n - 1] * risk;
        lost_[0] *= 1 - risk;
    }

    void leave_domain(const std::vector<double>& before, const Step& domain) {
        for (double& chance : lost_) chance *= 1 - domain.risk;
        for (std::size_t n = 0; n <= too_many_; ++n)
            lost_[std::min(n + domain.nodes, too_many_)] += before[n] * domain.risk;
    }

    std::size_t too_many_;
    const Forecast& forecast_;
    const DomainRisks& risks_;
    const std::set<Domain>& left_out_;
    std::array<std::size_t, spread_kinds.size()> kinds_{};
    std::vector<Step> steps_;
    // The chance of each number of lost nodes. The last entry collects "too many" directly, so that a tiny loss is
    // never computed as the difference of two numbers near 1.
    std::vector<double> lost_;
    std::array<std::vector<double>, spread_kinds.size()> before_;
};

}  // namespace

DomainRisks domain_risks(std::span<const Node* const> nodes, double risk) {
    DomainRisks risks{};
    const auto first = std::ranges::find_if(nodes, &Node::is_for_storage);
    for (std::size_t kind = 0; kind < risks.size() && first != nodes.end(); ++kind) {
        const auto is_elsewhere = [&](const Node* node) {
            return node->is_for_storage() &&
                   label_of(*node, spread_kinds[kind]) != label_of(**first, spread_kinds[kind]);
        };
        if (std::ranges::any_of(nodes, is_elsewhere)) risks[kind] = risk;
    }
    return risks;
}

double chance_of_loss(const Groups& groups, unsigned tolerance, const Forecast& forecast, const DomainRisks& domains) {
    const std::set<Domain> fatal = fatal_domains(groups, tolerance);
    double log_domains_hold = 0;
    for (const auto& [kind, label] : fatal) log_domains_hold += std::log1p(-domains[kind]);

    std::vector<GroupModel> models;
    models.reserve(groups.sample.size());
    for (const Group& group : groups.sample) models.emplace_back(group, tolerance, forecast, domains, fatal);
    const double repeats = static_cast<double>(groups.count) / static_cast<double>(groups.sample.size());
    const auto loss_over = [&](const std::vector<Scenario>& scenarios) {
        double loss = 0;
        for (const Scenario& scenario : scenarios) {
            double log_groups_hold = 0;
            for (GroupModel& model : models) log_groups_hold += std::log1p(-model.loss_in(scenario));
            loss -= scenario.weight * std::expm1(log_domains_hold + repeats * log_groups_hold);
        }
        return std::min(loss, 1.0);
    };
    return std::max(loss_over(forecast.scenarios), loss_over(forecast.replays));
}

// Deals the failures out to one group after another.
double chance_of_loss_at_once(unsigned nodes, unsigned failed, unsigned groups, unsigned width, unsigned tolerance) {
    constexpr double negligible = 1e-60;
    std::vector<double> log_factorial(nodes + 1);
    for (unsigned n = 2; n <= nodes; ++n) log_factorial[n] = log_factorial[n - 1] + std::log(n);
    const auto log_choose = [&](unsigned n, unsigned k) {
        return log_factorial[n] - log_factorial[k] - log_factorial[n - k];
    };
    std::vector<double> intact(failed + 1);  // by the failures left to deal
    intact[failed] = 1;
    double loss = 0;
    for (unsigned group = 0; group < groups; ++group, nodes -= width) {
        std::vector<double> next(failed + 1);
        for (unsigned left = 0; left <= failed; ++left) {
            for (unsigned here = 0; intact[left] > negligible && here <= std::min(left, width); ++here) {
                if (left - here > nodes - width) continue;
                const double log_share =
                    log_choose(width, here) + log_choose(nodes - width, left - here) - log_choose(nodes, left);
                (here > tolerance ? loss : next[left - here]) += intact[left] * std::exp(log_share);
            }
        }
        intact = std::move(next);
    }
    return std::min(loss, 1.0);
}

}  // namespace ckpt::cdrm
