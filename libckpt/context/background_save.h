// Stores a snapshot on a thread of its own, while the program goes on.
#pragma once

#include <atomic>
#include <thread>

#include "libckpt/context/interval.h"
#include "libckpt/regions/regions.h"
#include "libckpt/store/writer.h"

namespace ckpt::context {

// The writer, its session and the snapshot belong to the thread from start() until join().
class BackgroundSave {
public:
    struct Options {
        base::Duration snapshot_time{};  // for how long taking the snapshot blocked the program
        bool blocks_program = false;     // the caller joins at once
        std::uint64_t team_bytes = 0;    // see store::Writer::save
    };

    explicit BackgroundSave(store::Writer& writer) : writer_(writer), last_begun_(writer.last_save()) {}
    ~BackgroundSave() { join(); }

    regions::Snapshot& snapshot() { return snapshot_; }
    void start(const Options& options);
    void join();

    // These three may be called while a save is under way.
    bool is_running() const { return running_; }
    const schemas::SaveKey& last_begun() const { return last_begun_; }
    // For `every=auto`, from the last save that was committed.
    base::Duration best_interval() const { return best_interval_; }

    // After join(): the newest version committed, or 0, and the error of the last save if it failed.
    std::uint64_t committed_version() const { return committed_version_; }
    const std::optional<base::Error>& last_failure() const { return last_failure_; }
    // After join(). Replaces that error with what has been learnt since: the save's version, or another rank's error.
    void correct_outcome(const base::Result<std::uint64_t>& version);

private:
    void run(const Options& options);

    store::Writer& writer_;
    schemas::SaveKey last_begun_;
    regions::Snapshot snapshot_;
    std::thread thread_;
    std::atomic<bool> running_ = false;
    std::atomic<base::Duration> best_interval_ = first_interval;
    std::uint64_t committed_version_ = 0;
    std::optional<base::Error> last_failure_;
};

}  // namespace ckpt::context
