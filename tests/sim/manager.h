// The product's CDRM and EM, wired and timed as `ckpt manager` does it, on the simulated network.
#pragma once

#include <map>

#include "cdrm/cdrm.h"
#include "em/supervisor.h"
#include "tests/sim/network.h"
#include "tests/support/memory_log_folder.h"

namespace ckpt::sim {

class World;

// From one reading of the catalog until the next, or the end. It checks no keys, so the catalog's own fence is all that
// stops a stale writer.
class ManagerProcess final : private cdrm::NodeLinks {
public:
    using Orders = std::vector<schemas::RankOrder>;

    ManagerProcess(World& world, Life life, const cdrm::ManagerConfig& config, cdrm::CatalogFile& catalog,
                   em::LogFolder& logs);

    // Answered once the node's orders differ from those that it has.
    void await_orders(const std::string& node, const base::BootId& boot, Orders known, Done<Orders> respond);

    cdrm::Cdrm cdrm;
    em::JobTable table;
    em::CdrmCluster cluster{cdrm};
    em::Supervisor supervisor{table, cluster};

private:
    struct Agent {
        base::BootId boot;
        Orders known;
        Done<Orders> respond;
    };
    struct Watch {
        base::BootId boot;
        std::function<void(const std::string&)> report;
    };

    void watch(const cdrm::Node& node, std::function<void(const std::string&)> report) override;
    void stop_watching(const std::string& node) override { watches_.erase(node); }
    void write_record(const cdrm::Node& node, const schemas::CheckpointRecord& record,
                      std::function<void(bool)> done) override;
    void read_record(const cdrm::Node& node, const base::CheckpointId& id,
                     Done<schemas::CheckpointRecord> done) override;
    void rebuild(const cdrm::Node& node, const schemas::RebuildFragment& request,
                 std::function<void(const std::string&)> done) override;

    void every(Duration period, const char* what, Task task);
    void send_watch(const std::string& node, const std::shared_ptr<Watch>& watch, bool probing);
    void send_orders(const std::string& node, bool even_unchanged);

    World& world_;
    Life life_;
    std::map<std::string, std::shared_ptr<Watch>> watches_;
    std::multimap<std::string, Agent> agents_;
};

class Manager {
public:
    // Real time, by kind of work.
    struct Cost {
        std::uint64_t times = 0;
        Duration total{};
        Duration longest{};
    };

    Manager(World& world, cdrm::ManagerConfig config) : config(std::move(config)), world_(world) { life_.end(); }

    void start();
    // As by kill -9. It may be called from inside the manager's own work, of which nothing more gets out.
    void kill();
    bool is_running() const { return life_.goes_on(); }
    ManagerProcess& process() { return *process_; }

    // One request. `handler` is given the process, and the way to answer.
    template <typename Reply>
    void call(const Life& caller, const char* what, std::function<void(ManagerProcess&, Done<Reply>)> handler,
              Done<Reply> done) {
        const auto serve = [this, what, handler = std::move(handler)](Done<Reply> respond) {
            const Done<Reply> answer = [this, request = take_request(what), respond](const base::Result<Reply>& reply) {
                unanswered_.erase(request);
                respond(reply);
            };
            try {
                measure(what, [&] { handler(*process_, answer); });
            } catch (...) {
                answer(base::current_error());
            }
        };
        network().call<Reply>(caller, life_, serve, std::move(done));
    }

    // Runs the manager's own work. As in a daemon's loop, an error is logged and no more.
    void work(const char* what, const Task& task);

    Machine machine;
    cdrm::ManagerConfig config;
    base::Path folder = "/manager";
    std::map<std::string_view, Cost> costs;
    std::uint64_t reloads = 0;

private:
    struct Request {
        const char* what;
        Duration held{};  // not counting the time for which the manager was frozen
    };

    Network& network();
    void load();
    void reload();
    void on_tick();
    std::uint64_t take_request(const char* what);
    void measure(const char* what, const Task& task);

    World& world_;
    Life life_{machine};
    Life process_life_{machine};
    std::map<base::Path, tests::MemoryLogFolder> logs_;  // by data folder
    std::optional<cdrm::CatalogFile> catalog_;
    std::unique_ptr<ManagerProcess> process_;
    std::map<std::uint64_t, Request> unanswered_;
    std::uint64_t requests_ = 0;
};

}  // namespace ckpt::sim
