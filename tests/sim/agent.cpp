#include "tests/sim/agent.h"

#include <algorithm>

#include "tests/sim/world.h"

namespace ckpt::sim {

using State = schemas::RankState;

Agent::Agent(World& world, Node& node, Life life, const base::BootId& boot)
    : world_(world), node_(node), life_(std::move(life)), boot_(boot) {
    if (node.slots > 0) await_orders();
}

bool Agent::is_wanted_back() const {
    return node_.owner_is_present || is_draining_;
}

void Agent::set_draining(bool draining) {
    if (std::exchange(is_draining_, draining) != draining) follow_owner();
}

void Agent::follow_owner() {
    for (auto& [key, entry] : ranks_) {
        if (entry.rank) entry.rank->is_asked_to_leave = is_wanted_back();
    }
    world_.scheduler.after(life_, 8s, [this] {
        if (!is_wanted_back()) return;
        for (auto& [key, entry] : ranks_) end(entry, State::evicted);
    });
}

void Agent::end_ranks() {
    for (auto& [key, entry] : ranks_) {
        if (entry.rank) entry.rank->kill();
    }
}

void Agent::await_orders() {
    using Orders = ManagerProcess::Orders;
    world_.manager.call<Orders>(
        life_, "orders",
        [name = node_.name, boot = boot_, known = orders_](ManagerProcess& manager, const Done<Orders>& respond) {
            manager.await_orders(name, boot, known, respond);
        },
        [this](const base::Result<Orders>& orders) {
            if (!orders.ok()) return world_.scheduler.after(life_, 500ms, [this] { await_orders(); });
            orders_ = orders.value();
            await_orders();
            obey();
        });
}

void Agent::obey() {
    std::erase_if(ranks_, [&](const auto& rank) {
        return std::ranges::none_of(orders_, [&](const auto& order) { return key_of(order.key) == rank.first; });
    });
    for (const schemas::RankOrder& order : orders_) {
        const bool is_new = !ranks_.contains(key_of(order.key));
        Entry& entry = ranks_[key_of(order.key)];
        entry.report.key = order.key;
        if (order.stop) {
            end(entry, State::stopped);
        } else if (is_new && is_wanted_back()) {
            end(entry, State::evicted);
        } else if (is_new) {
            entry.rank = std::make_unique<Rank>(world_, node_.machine, order, [this, &entry](int status) {
                entry.report.exit_code = status;
                end(entry, State::exited);
            });
        }
    }
}

void Agent::end(Entry& entry, State state) {
    if (entry.report.state != State::running) return;
    entry.report.state = state;
    if (entry.rank) entry.rank->kill();
    report();
}

void Agent::report() {
    std::vector<schemas::RankReport> reports;
    for (const auto& [key, entry] : ranks_) {
        if (entry.report.state != State::running && !entry.is_end_known) reports.push_back(entry.report);
    }
    if (reports.empty() || std::exchange(is_reporting_, true)) return;
    const auto handler = [name = node_.name, reports](ManagerProcess& manager, const Done<bool>& respond) {
        manager.supervisor.on_reports(name, reports);
        respond(true);
    };
    world_.manager.call<bool>(life_, "report ranks", handler, [this, reports](const base::Result<bool>& answer) {
        for (const schemas::RankReport& sent : reports) {
            const auto rank = ranks_.find(key_of(sent.key));
            if (answer.ok() && rank != ranks_.end()) rank->second.is_end_known = true;
        }
        world_.scheduler.after(life_, answer.ok() ? 5ms : 200ms, [this] {
            is_reporting_ = false;
            report();
        });
    });
}

}  // namespace ckpt::sim
