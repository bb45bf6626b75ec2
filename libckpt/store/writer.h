// The one way to save: it claims a job, numbers its saves, sends only what has changed, and commits or aborts.
#pragma once

#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "libckpt/store/part_writer.h"
#include "libckpt/store/settings.h"

namespace ckpt::store {

using Warn = std::function<void(const std::string&)>;

struct WriterOptions {
    std::string job{};
    std::string scheme{};  // empty is "auto"
    bool compress = false;
    bool incremental = false;
    schemas::RemotePolicy remote{};
    std::string own_node{};  // the node that this process runs on, if it is a rank
    // Warns when the job's last version is encrypted and the session has no key, which was probably forgotten.
    bool warn_of_missing_key = false;
    // A caller that discards its session after a failure, and tries again and again, can turn this off. A failed save
    // then ends with the lease, and the event log is spared an entry for each try that the manager refuses outright.
    bool aborts_failed_saves = true;
    // How long to wait for the commit once all parts are durable, unless the session's patience is longer. A healthy
    // manager waits only for nodes to store the commit record, and gives up on a node after one deadline.
    base::Duration commit_timeout = net::default_deadline + std::chrono::seconds(30);
    // Gets each warning once, and not again while it recurs in every save. Null drops them.
    Warn warn{};

    static WriterOptions from(const Settings& settings, std::string job);
};

// The writer's place among the ranks that save a checkpoint together, each its own part.
struct TeamPlace {
    std::uint32_t rank = 0;
    std::uint32_t ranks = 1;
};

struct Committed {
    std::uint64_t version = 0;
    std::uint64_t size_bytes = 0;  // this and the next count the parts that this writer wrote
    std::uint64_t sent_bytes = 0;
    double seconds_between_failures = 0;  // what the job can expect, from its nodes' history
};

// Belongs to one thread at a time, as its session does.
//
// Every save ends. It either returns the committed version, or throws and tells the manager to abort the save, so that
// its fragments are freed and no other rank waits for it. The writer can be used again after an error.
class Writer {
public:
    using Fill = std::function<void(PartWriter&)>;
    using FillRank = std::function<void(std::uint32_t rank, PartWriter&)>;
    using FetchSegment = std::function<base::SharedBytes(const base::SegmentId&)>;

    // Becomes the job's only writer. `attempt` is 0 unless the EM has begun one for this process. Throws
    // Code::conflict while another process writes the job.
    Writer(Session& session, WriterOptions options, std::uint64_t attempt = 0, TeamPlace place = {});
    // For the other ranks of a team, which share the claim that rank 0's writer has made.
    Writer(Session& session, WriterOptions options, const schemas::ClaimJob::Reply& claim, TeamPlace place);

    const schemas::ClaimJob::Reply& claim() const { return claim_; }
    // The attempt's latest save, committed or not. Each of the next three functions counts as one.
    const schemas::SaveKey& last_save() const { return last_save_; }

    // Saves this rank's part, with the entries that `fill` adds, and waits for the other ranks' parts. `team_bytes` is
    // the size of them all, from which it works out how long they may take.
    Committed save(const Fill& fill, std::uint64_t team_bytes = 0);
    // Saves a checkpoint of `ranks` parts, all of which are written here, one after the other.
    Committed save_all_parts(std::uint32_t ranks, const FillRank& fill);
    // Stores the segments of another checkpoint unchanged, which needs no data key. It must be the writer's first save.
    Committed save_copy(const schemas::CheckpointRecord& original, const FetchSegment& fetch);

    // A save that failed for want of an answer may have been committed all the same. This asks the manager once more,
    // without waiting for it, and returns the version if so.
    std::optional<std::uint64_t> recheck_last_save();

    // For the saves that follow.
    void set_scheme(std::string scheme) { options_.scheme = std::move(scheme); }
    // Passes on a warning about the last save, unless it has been given already.
    void warn(const std::string& warning);

private:
    Committed run_save(const std::function<Committed()>& work);
    SaveRequest request_for(TeamPlace place);
    Baseline fetch_baseline(std::uint32_t rank);
    Committed commit(std::vector<schemas::FinishPart> parts, base::Duration time_for_other_ranks = {});

    Session& session_;
    WriterOptions options_;
    TeamPlace place_;
    schemas::ClaimJob::Reply claim_;
    schemas::SaveKey last_save_;
    base::BufferPool buffers_{segment_bytes, 2};  // one segment is filled while the one before is sent
    std::optional<Baseline> baseline_;            // fetched when there is none: at the start, and after a failure
    bool is_outcome_unknown_ = false;             // the last save's commit was asked for, and was not answered
    bool has_left_commit_to_others_ = false;      // and that save was not aborted, since other ranks may finish it
    std::set<std::string> warnings_;
    std::set<std::string> warnings_of_save_before_;
};

}  // namespace ckpt::store
