// The CDRM's durable state. It stores and finds; what to store is decided elsewhere.
// Every method that changes something is one transaction, durable when it returns.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "cdrm/health.h"
#include "cdrm/id_issuer.h"
#include "schemas/membership.h"

namespace ckpt::cdrm {

struct JobRow {
    std::string owner{};
    std::uint64_t attempt = 0;
    std::uint64_t closed_sequence = 0;
    std::string failure{};
    std::uint64_t last_version = 0;
};

struct CheckpointRow {
    schemas::CheckpointRecord head{};  // without its parts and segments
    std::uint64_t size_bytes = 0;
    bool removed = false;
};

struct FragmentRow {
    schemas::FragmentKey key{};
    std::uint64_t durable_since = 0;
    bool lost = false;
};

// Files that no row names any more, for one store to delete.
struct Garbage {
    std::set<base::SegmentId> segments{};
    std::set<base::CheckpointId> records{};
};
using GarbageByStore = std::map<base::StoreId, Garbage>;

class Catalog {
public:
    explicit Catalog(const base::Path& file);

    const IdIssuer& ids() const { return ids_; }

    void store_node(const schemas::NodeSummary& node);
    std::map<std::string, schemas::NodeSummary> nodes();
    std::string node_of(const base::StoreId& store);

    // All zeros for a name that was never used.
    JobRow job(const std::string& name);
    std::uint64_t begin_attempt(const std::string& job, const std::string& owner);

    // Starts the save if this is its first segment. Returns the segment's new id.
    base::SegmentId add_segment(const schemas::SaveKey& save, schemas::SegmentRecord segment);
    std::optional<base::CheckpointId> open_save(const schemas::SaveKey& save);
    std::vector<schemas::SaveKey> open_saves();
    // Ends this save, and every earlier one of its job, as failed.
    void close_saves(const schemas::SaveKey& last, const std::string& failure, GarbageByStore& garbage);
    // Turns the open save with the record's id into a checkpoint.
    void commit(const schemas::CheckpointRecord& record, GarbageByStore& garbage);

    // Of one job, or of all for an empty name; oldest first.
    std::vector<CheckpointRow> checkpoints(const std::string& job);
    std::vector<std::string> jobs_with_surplus(unsigned keep);
    // Of a save or a checkpoint.
    std::vector<StoredSegment> segments(const base::CheckpointId& user);
    // With every part, or with that of one rank.
    schemas::CheckpointRecord record(const CheckpointRow& checkpoint, std::optional<unsigned> rank = {});
    // Version 0 is all of them. Returns how many there were.
    unsigned mark_removed(const std::string& job, std::uint64_t version);
    void erase(const std::vector<base::CheckpointId>& checkpoints, GarbageByStore& garbage);

    bool names(const base::SegmentId& segment);
    bool names(const base::CheckpointId& save_or_checkpoint);
    // Those known to be durable.
    std::vector<FragmentRow> fragments_on(const base::StoreId& store);
    std::vector<CheckpointRow> checkpoints_on(const base::StoreId& store);
    void set_lost(const std::vector<FragmentRow>& fragments);

private:
    std::vector<CheckpointRow> select_checkpoints(const std::string& condition, base::SqlValues values);
    void release_segments(const base::CheckpointId& user, const std::set<base::SegmentId>& kept,
                          GarbageByStore& garbage);

    base::Database database_;
    IdIssuer ids_;
};

}  // namespace ckpt::cdrm
