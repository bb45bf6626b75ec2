// The CDRM's durable state. It stores and finds; what to store is decided elsewhere.
// Every method that changes something is one transaction, durable when it returns.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "cdrm/catalog/health.h"
#include "cdrm/catalog/id_issuer.h"
#include "cdrm/topology/availability.h"
#include "cdrm/topology/node_states.h"
#include "schemas/membership.h"

namespace ckpt::cdrm {

using FragmentId = std::pair<base::SegmentId, std::uint16_t>;

struct NodeRow {
    schemas::NodeReport report{};
    bool draining = false;
    NodeHistory history{};
};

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
    std::set<FragmentId> fragments{};  // that have moved

    bool operator==(const Garbage&) const = default;
};
using GarbageByStore = std::map<base::StoreId, Garbage>;

// The upper end of a range of versions or saves that has none.
constexpr std::uint64_t no_limit = UINT64_MAX;

class Catalog {
public:
    explicit Catalog(const base::Path& file);

    const IdIssuer& ids() const { return ids_; }

    // Makes one transaction, with one sync, of all the changes in `work`. None is durable before this returns.
    void together(const std::function<void()>& work) { database_.transaction(work); }

    void store_node(const std::string& name, schemas::NodeState state, const NodeRow& node);
    std::map<std::string, NodeRow> nodes();
    std::string node_of(const base::StoreId& store);
    // Writes the `changed` days, and deletes those from before and after `days`; in catalog_availability.cpp.
    void store_availability(const AvailabilityDays& days, const std::set<std::int64_t>& changed);
    AvailabilityDays availability();

    // All zeros for a name that was never used.
    JobRow job(const std::string& name);
    std::uint64_t begin_attempt(const std::string& job, const std::string& owner);

    // Starts the save if this is its first segment. Returns the segment's new id.
    base::SegmentId add_segment(const schemas::SaveKey& save, schemas::SegmentRecord segment);
    void drop_segment(const schemas::SaveKey& save, const base::SegmentId& segment, GarbageByStore& garbage);
    // The same for committed segments that the save reuses.
    void use_segments(const schemas::SaveKey& save, const std::vector<base::SegmentId>& segments);
    std::optional<base::CheckpointId> open_save(const schemas::SaveKey& save);
    std::vector<schemas::SaveKey> open_saves();
    // Ends this save, and every earlier one of its job, as failed.
    void close_saves(const schemas::SaveKey& last, const std::string& failure, GarbageByStore& garbage);
    // Turns the open save with the record's id into a checkpoint.
    void commit(const schemas::CheckpointRecord& record, GarbageByStore& garbage);

    // Adds a checkpoint of a lost catalog, with its fragments on the stores that the record names.
    void import(const schemas::CheckpointRecord& record);
    // Adds a checkpoint that is made of committed segments, in place of any with its job and version. Sets its id.
    void add_copy(schemas::CheckpointRecord& record, GarbageByStore& garbage);
    // The job's next checkpoint gets a higher number than this.
    void reserve_versions(const std::string& job, const std::string& owner, std::uint64_t version);
    // See IdIssuer::adopt_up_to.
    void adopt_epochs(const std::vector<base::SegmentId>& ids);

    // Finding checkpoints; in catalog_checkpoints.cpp. A job may keep thousands, so what a save or a restore asks
    // does not read them all.
    // Of one job, or of all for an empty name; oldest first.
    std::vector<CheckpointRow> checkpoints(const std::string& job);
    // The newest among the versions from `least` to `most` that was not removed.
    std::optional<CheckpointRow> newest(const std::string& job, std::uint64_t least, std::uint64_t most);
    // Those that were removed, and those older than the newest `keep` of the others.
    std::vector<CheckpointRow> surplus(const std::string& job, unsigned keep);
    // The newest that the attempt has committed among its saves from `least` to `most`, or 0.
    std::uint64_t version_of_saves(const std::string& job, std::uint64_t attempt, std::uint64_t least,
                                   std::uint64_t most);
    // Whether the job has that version, or a lower one that was made later.
    bool has_rival_of(const std::string& job, std::uint64_t version, std::int64_t created_unix_ms);
    // Of the jobs whose names start with the prefix, leaving out those that were removed.
    std::vector<CheckpointRow> checkpoints_under(const std::string& prefix);
    // But for those that belong to other clusters.
    std::vector<std::string> internal_jobs();
    std::vector<std::string> jobs_with_surplus(unsigned keep);

    // Of a save or a checkpoint.
    std::vector<StoredSegment> segments(const base::CheckpointId& user);
    // With every part, or with that of one rank.
    schemas::CheckpointRecord record(const CheckpointRow& checkpoint, std::optional<unsigned> rank = {});
    bool is_resizable(const base::CheckpointId& checkpoint);
    // Version 0 is all of them. Returns how many there were.
    unsigned mark_removed(const std::string& job, std::uint64_t version);
    void mark_removed_under(const std::vector<std::string>& prefixes);
    void erase(const std::vector<base::CheckpointId>& checkpoints, GarbageByStore& garbage);

    bool names(const base::SegmentId& segment);
    bool names(const base::CheckpointId& save_or_checkpoint);
    bool is_committed(const base::CheckpointId& checkpoint);

    // What belongs to whom; in catalog_owners.cpp.
    // Whether the job has a checkpoint, or a save under way.
    bool holds(const std::string& job);
    bool has_jobs_of(const std::string& owner);
    void set_owner(const std::string& job, const std::string& owner);
    // Of saves under way too, and each once.
    std::vector<schemas::SegmentShape> shapes_owned_by(const std::string& owner);

    // Where fragments are; in catalog_fragments.cpp.
    std::optional<StoredSegment> committed_segment(const base::SegmentId& segment);
    std::vector<CheckpointRow> checkpoints_using(const base::SegmentId& segment);
    std::string job_of(const base::SegmentId& segment);
    std::set<base::SegmentId> segments_with_losses();
    // With the node that had each last, if one is known.
    std::map<base::StoreId, std::string> stores_in_use();
    // Those being written too.
    std::uint64_t count_fragments_on(const base::StoreId& store);
    // Those known to be durable.
    std::vector<FragmentRow> fragments_on(const base::StoreId& store);
    std::vector<CheckpointRow> checkpoints_on(const base::StoreId& store);
    void set_lost(const std::vector<FragmentRow>& fragments);
    void move_fragments(const base::SegmentId& segment, const std::vector<unsigned>& indices,
                        const base::StoreId& store);

private:
    // Oldest first.
    std::vector<CheckpointRow> select_checkpoints(const std::string& condition, base::SqlValues values);
    std::vector<CheckpointRow> read_checkpoints(const std::string& clauses, base::SqlValues values);
    std::vector<StoredSegment> select_segments(const std::string& condition, base::SqlValues values);
    base::CheckpointId start_save(const schemas::SaveKey& save);
    void insert_checkpoint(const schemas::CheckpointRecord& record);
    void insert_segment(const base::CheckpointId& user, schemas::SegmentRecord segment);
    void release_segments(const base::CheckpointId& user, const std::set<base::SegmentId>& kept,
                          GarbageByStore& garbage);

    base::Database database_;
    IdIssuer ids_;
};

}  // namespace ckpt::cdrm
