// A Supervisor on a fake cluster of nodes "a", "b" and "c" with one slot each. The test plays their agents.
#pragma once

#include "em/supervisor.h"
#include "tests/support/errors.h"
#include "tests/support/memory_log_folder.h"
#include "tests/unit/em/fake_cluster.h"

namespace ckpt::em {

class Supervised : public testing::Test {
protected:
    Supervised() {
        for (const char* name : {"a", "b", "c"}) cluster.views.push_back({name, base::BootId::random(), 1, true});
        restart_manager();
    }

    void restart_manager() {
        cluster.held.clear();
        supervisor.emplace(table, cluster);
    }

    schemas::SubmitJob submit(unsigned ranks, unsigned retries = 0, const std::string& name = "heat") {
        schemas::SubmitJob request{base::RunId::random(),
                                   {.name = name, .ranks = ranks, .arguments = {"heat"}, .retries = retries}};
        supervisor->submit(request, "ada");
        return request;
    }

    schemas::JobRecord job() { return supervisor->record("heat"); }
    std::vector<std::string> placed() { return summarise(job()).nodes; }
    NodeView& node(const std::string& name) { return cluster.views.at(name[0] - 'a'); }
    std::vector<schemas::RankOrder> orders(const std::string& name) {
        return supervisor->orders_for(name, node(name).boot);
    }

    void lose(const std::string& name) {
        node(name) = {.name = name, .boot = node(name).boot, .slots = 1, .lost = true, .reason = "it went silent"};
        supervisor->review();
    }

    void rank_exits(unsigned rank, int code, int signal = 0) {
        supervisor->on_reports(placed().at(rank),
                               {{{"heat", job().attempt, rank}, schemas::RankState::exited, code, signal}});
    }

    void obey_stops() {
        for (const NodeView& view : cluster.views) {
            for (const schemas::RankOrder& order : orders(view.name)) {
                if (order.stop) supervisor->on_reports(view.name, {{order.key, schemas::RankState::stopped}});
            }
        }
    }

    std::string log() {
        std::string text;
        for (const schemas::OutputChunk& chunk : table.logs().read("heat", 0).chunks) text += chunk.bytes + "\n";
        return text;
    }

    FakeCluster cluster;
    cdrm::CatalogFile file{":memory:"};
    cdrm::Catalog catalog{file};
    tests::MemoryLogFolder log_folder;
    JobTable table{catalog, log_folder, base::GiB};
    std::optional<Supervisor> supervisor;
};

}  // namespace ckpt::em
