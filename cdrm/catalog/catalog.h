// The CDRM's durable state. It only stores and finds; what to store is decided elsewhere.
//
// A method that changes something is durable when it returns, unless it is called inside transaction(). A "job" here
// is any stored object, since shipments, outputs and parcels are kept as checkpoints too.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "cdrm/catalog/catalog_file.h"
#include "cdrm/catalog/events.h"
#include "cdrm/catalog/health.h"
#include "cdrm/catalog/id_issuer.h"
#include "cdrm/topology/availability.h"
#include "cdrm/topology/node_states.h"
#include "common/base/job_names.h"
#include "schemas/catalog.h"
#include "schemas/membership.h"

namespace ckpt::cdrm {

using FragmentId = std::pair<base::SegmentId, std::uint16_t>;

struct NodeRow {
    schemas::NodeReport report{};
    bool draining = false;
    NodeHistory history{};
};

struct JobRow {
    base::StoredObject object{};
    std::string owner{};
    std::uint64_t attempt = 0;          // the only attempt that may write
    std::uint64_t closed_sequence = 0;  // that attempt's saves up to this one are committed or given up
    std::string failure{};              // why the last of those was given up
    std::uint64_t last_version = 0;
    schemas::RemotePolicy remote{};  // the policy of its latest save
};

struct CheckpointRow {
    schemas::CheckpointRecord head{};  // without its parts and segments
    std::uint64_t size_bytes = 0;
    bool removed = false;  // by its user; the row is erased when its last reader has finished
};

struct FragmentRow {
    schemas::FragmentKey key{};
    std::uint64_t durable_since = 0;  // a number of the IdIssuer's sequence
    bool lost = false;
};

// Files that no row names any more, for one store to delete.
struct Garbage {
    std::set<base::SegmentId> segments{};
    std::set<base::CheckpointId> records{};
    std::set<FragmentId> fragments{};  // that have moved to another store

    bool operator==(const Garbage&) const = default;
};
using GarbageByStore = std::map<base::StoreId, Garbage>;

// As the upper end of a range of versions or saves, this leaves the range open.
constexpr std::uint64_t no_limit = UINT64_MAX;

// Each parcel costs its host rows and files whatever its size, so a peer's quota must also bound their number.
constexpr std::uint64_t least_parcel_charge_bytes = 16 * base::KiB;

class Catalog {
public:
    explicit Catalog(CatalogFile& file);

    CatalogFile& file() { return file_; }
    // The EM and the federation keep their tables in the same database, so that one transaction can span all three.
    base::Database& database() { return database_; }
    const IdIssuer& ids() const { return ids_; }

    // One event in a job's life is one transaction. `work` must check whatever can be refused before it changes
    // anything, since an error after that makes the manager reload.
    void transaction(const std::function<void()>& work) { database_.transaction(work); }
    void after_commit(std::function<void()> action) { database_.after_commit(std::move(action)); }

    // The listener gets each event once the transaction that published it is durable.
    void on_event(std::function<void(const Event&)> listener) { listener_ = std::move(listener); }
    void publish(Event event);

    // A single number that is kept under a name. One that was never set is 0.
    std::uint64_t mark(const std::string& name);
    void set_mark(const std::string& name, std::uint64_t value);
    // Runs a step of an upgrade as one transaction, unless an earlier start has completed it.
    void upgrade_once(const std::string& step, const std::function<void()>& work);

    // Nodes; in catalog_nodes.cpp.
    void store_node(const std::string& name, schemas::NodeState state, const NodeRow& node);
    std::map<std::string, NodeRow> nodes();
    // The name of the node that had the store last, or "store " and its id if none is known.
    std::string node_of(const base::StoreId& store);
    // Writes the `changed` days, and deletes those from before and after `days`.
    void store_availability(const AvailabilityDays& days, const std::set<std::int64_t>& changed);
    AvailabilityDays availability();

    // Jobs and the other objects, and whose they are; in catalog_objects.cpp.
    // Returns the object's row. For a name that was never used, only `object` is filled in.
    JobRow job(const std::string& name);
    // Sets the owner, and adds the job if it is new.
    void set_owner(const std::string& job, const std::string& owner);
    std::uint64_t begin_attempt(const std::string& job, const std::string& owner);
    // Every attempt that begins from now on gets a number that no other copy of this catalog can have reached.
    void skip_attempts();
    // Makes sure that the job's next checkpoint gets a higher number than `version`.
    void reserve_versions(const std::string& job, const std::string& owner, std::uint64_t version);
    void set_remote_policy(const std::string& job, const schemas::RemotePolicy& policy);
    // Whether the job has a checkpoint, or a save under way.
    bool holds(const std::string& job);
    bool has_jobs_of(const std::string& owner);
    // Whether the EM has a run of the job, ended or not.
    bool has_run(const std::string& job);
    // The lowest version that the job's run may restore. Those below it belong to an earlier run of the same name.
    std::uint64_t first_version(const std::string& job);
    bool is_used_by_active_run(const std::string& shipment);

    // The objects of a kind that have a checkpoint which is not removed: all of them, or those of one parent.
    std::vector<std::string> objects(base::ObjectKind kind);
    std::vector<std::string> children(base::ObjectKind kind, const std::string& parent);
    // The checkpoints that hold what one peer has stored here, leaving out those that were removed.
    std::vector<CheckpointRow> parcels_of(const base::PublicKey& home);
    // Deletes the row of an object that is no job, unless it still has a checkpoint, a save or a segment.
    void forget_if_empty(const std::string& object);
    // All that retention may have to act on: what has more than `keep` checkpoints or a removed one, and the objects
    // that are temporary or empty. This reads the whole catalog.
    std::vector<std::string> find_unsettled(unsigned keep);

    // These two read counters that change as things are stored and freed, so they are cheap. The first includes parity,
    // and saves that are under way.
    std::uint64_t stored_bytes_of(const std::string& owner);
    std::uint64_t parcel_bytes_of(const base::PublicKey& home);

    // Saves; in catalog.cpp.
    // Starts the save if this is its first segment. Returns the segment's new id.
    base::SegmentId add_segment(const schemas::SaveKey& save, schemas::SegmentRecord segment);
    void drop_segment(const schemas::SaveKey& save, const base::SegmentId& segment, GarbageByStore& garbage);
    // Keeps committed segments for a save that reuses them, and starts the save if need be.
    void use_segments(const schemas::SaveKey& save, const std::vector<base::SegmentId>& segments);
    std::optional<base::CheckpointId> open_save(const schemas::SaveKey& save);
    std::vector<schemas::SaveKey> open_saves();
    // Ends this save, and every earlier one of its job, as failed.
    void close_saves(const schemas::SaveKey& last, const std::string& failure, GarbageByStore& garbage);
    // Turns the open save with the record's id into a checkpoint.
    void commit(const schemas::CheckpointRecord& record, GarbageByStore& garbage);

    // Adds a checkpoint of a lost catalog, with its fragments on the stores that the record names.
    void import(const schemas::CheckpointRecord& record);
    // The writer of an imported save may still be alive. The first of these keeps it out, if the job is new to this
    // catalog. The second lets it go on, unless the catalog knows of a later save.
    void fence_writer(const schemas::SaveKey& save);
    void resume_writer(const schemas::SaveKey& save);
    // Adds a checkpoint that is made of committed segments, in place of any with its job and version. Sets its id.
    void add_copy(schemas::CheckpointRecord& record, GarbageByStore& garbage);
    // Makes these ids, and all before them in their epochs, this catalog's to free. See IdIssuer::adopt_up_to.
    void adopt_epochs(const std::vector<base::SegmentId>& ids);
    void erase(const std::vector<base::CheckpointId>& checkpoints, GarbageByStore& garbage);

    // Whether any row has this id.
    bool names(const base::SegmentId& segment);
    bool names(const base::CheckpointId& save_or_checkpoint);
    bool is_committed(const base::CheckpointId& checkpoint);

    // Finding checkpoints; in catalog_checkpoints.cpp. A job may keep thousands, so what a save or a restore asks
    // does not read them all.
    // Lists the checkpoints of one job, or for an empty name those of every real job, oldest first.
    std::vector<CheckpointRow> checkpoints(const std::string& job);
    std::vector<std::string> jobs_with_checkpoints();
    // The newest checkpoint among the versions from `least` to `most` that was not removed.
    std::optional<CheckpointRow> newest(const std::string& job, std::uint64_t least, std::uint64_t most);
    // The checkpoints that were removed, and those that are older than the newest `keep` of the others.
    std::vector<CheckpointRow> surplus(const std::string& job, unsigned keep);
    // The newest version that the attempt has committed among its saves from `least` to `most`, or 0 if there is none.
    std::uint64_t version_of_saves(const std::string& job, std::uint64_t attempt, std::uint64_t least,
                                   std::uint64_t most);
    // Whether the job has that version, or a lower one that was made later.
    bool has_rival_of(const std::string& job, std::uint64_t version, std::int64_t created_unix_ms);
    // Reads the commit record, with every part or with only that of `rank`.
    schemas::CheckpointRecord record(const CheckpointRow& checkpoint, std::optional<unsigned> rank = {});
    // Whether it can be restored on another number of ranks.
    bool is_resizable(const base::CheckpointId& checkpoint);
    // Marks that version as removed, or all of them for version 0. Returns how many it marked.
    unsigned mark_removed(const std::string& job, std::uint64_t version);

    // Where fragments are; in catalog_fragments.cpp.
    // The segments of a save or a checkpoint.
    std::vector<StoredSegment> segments(const base::CheckpointId& user);
    std::optional<StoredSegment> committed_segment(const base::SegmentId& segment);
    std::vector<CheckpointRow> checkpoints_using(const base::SegmentId& segment);
    std::string job_of(const base::SegmentId& segment);
    std::set<base::SegmentId> segments_with_losses();
    // The stores that hold a fragment, each with the node that had it last, if one is known.
    std::map<base::StoreId, std::string> stores_in_use();
    // Counts fragments that are still being written as well as durable ones.
    std::uint64_t count_fragments_on(const base::StoreId& store);
    // Lists only the fragments that are known to have become durable.
    std::vector<FragmentRow> fragments_on(const base::StoreId& store);
    std::vector<CheckpointRow> checkpoints_on(const base::StoreId& store);
    void set_lost(const std::vector<FragmentRow>& fragments);
    void move_fragments(const base::SegmentId& segment, const std::vector<unsigned>& indices,
                        const base::StoreId& store);

private:
    void add_object(const std::string& name, const std::string& owner);
    void type_and_count_released_rows();
    // Returns the rows oldest first.
    std::vector<CheckpointRow> select_checkpoints(const std::string& condition, base::SqlValues values);
    std::vector<CheckpointRow> read_checkpoints(const std::string& clauses, base::SqlValues values);
    std::vector<StoredSegment> select_segments(const std::string& condition, base::SqlValues values);
    base::CheckpointId start_save(const schemas::SaveKey& save);
    void insert_checkpoint(const schemas::CheckpointRecord& record);
    void insert_segment(const std::string& job, const base::CheckpointId& user, schemas::SegmentRecord segment);
    void release_segments(const base::CheckpointId& user, const std::set<base::SegmentId>& kept,
                          GarbageByStore& garbage);

    CatalogFile& file_;
    base::Database& database_;
    IdIssuer ids_;
    std::function<void(const Event&)> listener_ = [](const Event&) {};
};

// What a segment of this shape takes on the nodes, parity included.
std::uint64_t stored_bytes(const schemas::SegmentShape& shape);

}  // namespace ckpt::cdrm
