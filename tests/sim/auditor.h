// Holds the product to the rules that keep data safe. It sees everything, and goes by what is on the disks.
#pragma once

#include "common/coding/scheme.h"
#include "tests/sim/catalog_copy.h"
#include "tests/sim/rank.h"

namespace ckpt::sim {

class Node;

struct Violation : std::runtime_error {
    using std::runtime_error::runtime_error;
};

class Auditor {
public:
    explicit Auditor(World& world);

    // Throws Violation. Call it after each event; it looks again only if the catalog or a disk has changed.
    void check();

    // The next check() throws, since the product would catch an exception from here.
    void require(bool condition, const std::string& complaint);

    // What the simulated processes do and are told.
    void on_store(const base::StoreId& store, Node& node) { stores_[store] = &node; }
    void on_disk_change() { disks_have_changed_ = true; }
    void on_segment(const schemas::SegmentRecord& segment, const std::string& content);
    void on_read(const base::SegmentId& segment, const std::string& content);
    void on_acknowledged(const schemas::FinishPart& part, std::uint64_t version);
    void on_open(const schemas::OpenCheckpoint& request, const base::Result<schemas::OpenCheckpoint::Reply>& reply);
    void on_renewal(const schemas::RenewLease& lease);
    void on_read_end(const base::LeaseId& lease) { done_reading_.insert(lease); }
    void on_manager_start() { pins_.clear(); }
    void on_job_step(const schemas::JobRecord& job, const std::vector<std::string>& lines);
    void on_restore_point_gone(const schemas::RankKey& rank);
    void on_result(const JobPlan& plan, unsigned rank, const RankState& state);

    // For a fault that destroys those fragments of the node: whether every segment would stay within its scheme's
    // tolerance, and that it has happened. A share counts as harmed until it has been sound again for a while.
    bool could_bear(const std::vector<std::string>& fragments) const;
    void note_harm(Node& node, const std::vector<std::string>& fragments);
    void note_harm_to_records(const std::vector<std::string>& records);

    // What keeps the cluster from being at rest: lost redundancy, or anything that should have been freed.
    std::string unrest();

    // From now on the catalog is the empty one in the manager's new folder, and no file of the old one's may go.
    // Once it has any checkpoint it must have them all.
    void on_catalog_loss();

    std::uint64_t catalog_bytes() { return catalog_->size_bytes(); }

    // The newest that any writer was told of, by job.
    std::map<std::string, std::uint64_t> acknowledged;
    std::uint64_t acknowledgements = 0;
    std::uint64_t reads = 0;

private:
    struct Harm {
        Time since;
        Node* node;
    };
    struct Segment {
        coding::Scheme scheme;
        std::string content;
        std::multimap<unsigned, Harm> harms{};  // by fragment
    };
    struct Version {
        schemas::SaveKey save;
        std::set<base::SegmentId> segments{};
    };
    struct Pin {
        Time heard;
        bool is_in_last_word = true;
    };

    void check_changes(const CatalogCopy::Rows& before);
    void check_recovery();
    void check_parts();
    void check_fragments();
    void check_records();
    void forget_old_harms(const base::SegmentId& id, Segment& segment);
    bool is_in_place(const CatalogCopy::Fragment& fragment) const;
    bool is_being_read(const base::CheckpointId& checkpoint) const;

    World& world_;
    std::unique_ptr<CatalogCopy> catalog_;
    std::unique_ptr<CatalogCopy> unrecovered_catalog_;
    bool has_lost_catalog_ = false;
    std::string complaint_;
    std::uint64_t commits_seen_ = 0;
    bool disks_have_changed_ = false;
    std::map<base::StoreId, Node*> stores_;
    std::map<base::SegmentId, Segment> segments_;
    std::map<std::string, Time> harmed_records_;
    std::map<std::pair<std::string, std::uint64_t>, Version> versions_;
    std::map<base::LeaseId, std::map<base::CheckpointId, Pin>> pins_;  // that the running manager has heard of
    std::set<base::LeaseId> done_reading_;
    std::map<std::string, std::uint64_t> started_attempts_;
};

}  // namespace ckpt::sim
