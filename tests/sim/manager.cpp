#include "tests/sim/manager.h"

#include "common/base/log.h"
#include "common/net/rpc/server.h"
#include "tests/sim/world.h"

namespace ckpt::sim {

ManagerProcess::ManagerProcess(World& world, Life life, const cdrm::ManagerConfig& config, cdrm::CatalogFile& catalog,
                               em::LogFolder& logs)
    : cdrm(config, catalog, *this, [&world] { return world.scheduler.now(); }),
      table(cdrm.catalog, logs, config.log_space_bytes),
      world_(world),
      life_(std::move(life)) {
    cdrm.nodes.on_change_batched([this] { supervisor.review(); });
    supervisor.on_change([this](const std::string&, const std::set<std::string>& nodes) {
        for (const std::string& node : nodes) send_orders(node, false);
    });
    supervisor.on_step([this](const em::JobStep& step) {
        if (life_.goes_on()) world_.auditor.on_job_step(step.job, step.lines);
    });
    every(250ms, "tick", [this] { cdrm.tick(); });
    every(1s, "sweep", [this] { cdrm.sweep(); });
    every(500ms, "review jobs", [this] { supervisor.review(); });
    every(net::hold_time, "release held requests", [this] {
        cdrm.saves.release_waiting();
        while (!agents_.empty()) send_orders(std::string(agents_.begin()->first), true);
    });
}

void ManagerProcess::every(Duration period, const char* what, Task task) {
    world_.scheduler.every(life_, period, [this, what, task = std::move(task)] { world_.manager.work(what, task); });
}

void ManagerProcess::await_orders(const std::string& node, const base::BootId& boot, Orders known,
                                  Done<Orders> respond) {
    agents_.emplace(node, Agent{boot, std::move(known), std::move(respond)});
    send_orders(node, false);
}

void ManagerProcess::send_orders(const std::string& node, bool even_unchanged) {
    for (auto [at, end] = agents_.equal_range(node); at != end;) {
        const Orders orders = supervisor.orders_for(node, at->second.boot);
        if (!even_unchanged && orders == at->second.known) {
            ++at;
            continue;
        }
        at->second.respond(orders);
        at = agents_.erase(at);
    }
}

void ManagerProcess::watch(const cdrm::Node& node, std::function<void(const std::string&)> report) {
    std::shared_ptr<Watch>& watch = watches_[node.name];
    if (watch && watch->boot == node.report.boot) return;
    watch = std::make_shared<Watch>(Watch{node.report.boot, std::move(report)});
    send_watch(node.name, watch, true);
}

void ManagerProcess::send_watch(const std::string& node, const std::shared_ptr<Watch>& watch, bool probing) {
    world_.node(node).call<base::BootId>(
        life_, [probing](NodeProcess& process, Done<base::BootId> respond) { process.watch(probing, respond); },
        [this, node, watch, probing](const base::Result<base::BootId>& boot) {
            const auto current = watches_.find(node);
            if (current == watches_.end() || current->second != watch) return;
            if (!probing) return send_watch(node, watch, true);
            const bool answers = boot.ok() && boot.value() == watch->boot;
            if (answers) {
                send_watch(node, watch, false);
            } else {
                watches_.erase(current);
            }
            world_.manager.work("probe", [&] { watch->report(answers ? "" : "it does not answer"); });
        });
}

void ManagerProcess::write_record(const cdrm::Node& node, const schemas::CheckpointRecord& record,
                                  std::function<void(bool)> done) {
    // Encoded as for the wire, which for a large job is most of the work.
    const auto bytes = std::make_shared<std::string>(encode(schemas::WriteRecord{node.report.store, record}));
    world_.node(node.name).ask<bool>(
        life_,
        [bytes, &scheduler = world_.scheduler](NodeProcess& process) {
            process.store.write_record(schemas::decode<schemas::WriteRecord>(base::bytes_of(*bytes)), scheduler.now());
            return true;
        },
        [this, done](const base::Result<bool>& result) { world_.manager.work("record", [&] { done(result.ok()); }); });
}

void ManagerProcess::read_record(const cdrm::Node& node, const base::CheckpointId& id,
                                 Done<schemas::CheckpointRecord> done) {
    world_.node(node.name).ask<schemas::CheckpointRecord>(
        life_, [id](NodeProcess& process) { return process.store.read_record(id); },
        [this, done](const auto& record) { world_.manager.work("record", [&] { done(record); }); });
}

void ManagerProcess::rebuild(const cdrm::Node& node, const schemas::RebuildFragment& request,
                             std::function<void(const std::string&)> done) {
    world_.node(node.name).call<bool>(
        life_, [request](NodeProcess& process, Done<bool> respond) { process.rebuild(request, respond); },
        [this, done](const base::Result<bool>& result) {
            world_.manager.work("repair", [&] { done(result.ok() ? "" : result.error().what()); });
        });
}

void Manager::start() {
    if (is_running()) return;
    base::log_info("the manager starts");
    process_.reset();
    life_ = Life(machine);
    try {
        catalog_.emplace(folder / "catalog.db");
        load();
    } catch (...) {
        life_.end();
        throw;
    }
    catalog_->on_reload_needed([this] { world_.scheduler.after(life_, 0s, [this] { reload(); }); });
    world_.scheduler.every(life_, 1s, [this] { on_tick(); });
}

void Manager::load() {
    unanswered_.clear();  // the network fails a request that its server drops, as the real server does
    world_.auditor.on_manager_start();
    process_life_ = Life(machine);
    process_ = std::make_unique<ManagerProcess>(world_, process_life_, config, *catalog_, logs_[folder]);
}

void Manager::reload() {
    ++reloads;
    process_life_.end();
    const cdrm::Inventories::DropOrders drop_orders = process_->cdrm.nodes.inventories().drop_orders();
    process_.reset();
    catalog_->reopen(world_.scheduler.now());
    if (!is_running()) return;  // it was killed at the trial write
    load();
    process_->cdrm.nodes.inventories().inherit(drop_orders);
}

void Manager::on_tick() {
    catalog_->on_tick(world_.scheduler.now());
    for (auto& [number, request] : unanswered_) {
        request.held += 1s;
        world_.auditor.require(request.held <= net::hold_time + 5s,
                               fmt::format("the request '{}' was never answered", request.what));
    }
}

std::uint64_t Manager::take_request(const char* what) {
    unanswered_[++requests_] = {what};
    return requests_;
}

void Manager::kill() {
    if (!is_running()) return;
    base::log_info("the manager dies");
    life_.end();
    process_life_.end();
    world_.scheduler.after(0s, [this] {
        if (!is_running()) process_.reset();
    });
}

void Manager::work(const char* what, const Task& task) {
    try {
        measure(what, task);
    } catch (...) {
        base::log_warning("{}", base::current_error().what());
    }
}

Network& Manager::network() {
    return world_.network;
}

void Manager::measure(const char* what, const Task& task) {
    struct Stopwatch {
        ~Stopwatch() {
            const Duration time = base::now() - started;
            cost = {cost.times + 1, cost.total + time, std::max(cost.longest, time)};
        }
        Cost& cost;
        Time started = base::now();
    } stopwatch{costs[what]};
    task();
}

}  // namespace ckpt::sim
