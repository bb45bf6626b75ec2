// A Cdrm on a real catalog, with a fake clock. The test plays its nodes and its clients.
#pragma once

#include "cdrm/cdrm.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace ckpt::cdrm {

// Three nodes, "a" to "c", and a job "heat" that saves with ida:2+1. So every node holds a share of every segment.
class ManagedCluster : public testing::Test, private NodeLinks {
protected:
    struct FakeNode {
        schemas::NodeReport report{};
        bool on = true;
        bool failing = false;  // to store records
        std::map<base::SegmentId, std::uint16_t> fragments{};
        std::set<base::CheckpointId> records{};
    };
    // Empty until the manager answers.
    using Verdict = std::shared_ptr<std::optional<base::Result<std::uint64_t>>>;

    ManagedCluster();

    // As after kill -9. `catalog` names the file, which need not exist.
    void restart_manager(const std::string& catalog = "catalog.db");
    void copy_catalog(const std::string& name);
    // Each second, the nodes that are on report and obey, the writer renews its lease, and the manager sweeps.
    void pass(std::chrono::seconds time);
    void switch_off(const std::string& names);
    schemas::ReportInventory listing_of(const std::string& name);
    void send_inventory(const std::string& name) { cdrm->nodes.on_inventory(name, listing_of(name)); }
    // Until then, no node has answered.
    void deliver_records();

    // Begins a new attempt.
    void claim();
    schemas::SaveKey next_save() { return {"heat", writer.attempt, ++sequence_}; }
    // Places one segment, and puts its fragments on the nodes.
    schemas::FinishPart write_part(const schemas::SaveKey& save, unsigned rank = 0, unsigned ranks = 1);
    Verdict finish(const schemas::FinishPart& part);
    // A whole save by one rank. Returns the version.
    std::uint64_t save();

    std::vector<std::uint64_t> versions();
    // Pins it for a reader that never renews its lease.
    schemas::OpenCheckpoint::Reply open(std::uint64_t version = 0);

    std::map<std::string, FakeNode> nodes;
    schemas::RenewLease writer;
    bool writer_is_alive = true;
    std::optional<CatalogFile> catalog_file;
    std::optional<Cdrm> cdrm;

private:
    void watch(const Node& node, std::function<void(const std::string&)> report) override;
    void stop_watching(const std::string&) override {}
    void write_record(const Node& node, const schemas::CheckpointRecord& record,
                      std::function<void(bool)> done) override;
    void read_record(const Node& node, const base::CheckpointId& id,
                     std::function<void(const base::Result<schemas::CheckpointRecord>&)> done) override;
    void rebuild(const Node& node, const schemas::RebuildFragment& request,
                 std::function<void(const std::string&)> done) override;
    void beat(const std::string& name, FakeNode& node);

    tests::ScratchFolder scratch_;
    ManagerConfig config_;
    base::Time now_{std::chrono::hours(1)};
    std::uint64_t sequence_ = 0;
    std::function<void(const std::string&)> probe_;
    std::vector<std::function<void()>> record_writes_;
    std::map<base::CheckpointId, schemas::CheckpointRecord> records_;
};

}  // namespace ckpt::cdrm
