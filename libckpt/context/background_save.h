// Stores a snapshot on a thread of its own, while the program goes on.
#pragma once

#include <atomic>
#include <set>
#include <thread>

#include "libckpt/context/interval.h"
#include "libckpt/regions/regions.h"

namespace ckpt::context {

// The session and the snapshot are the thread's from start() until join().
class BackgroundSave {
public:
    BackgroundSave(store::Session& session, bool incremental) : session_(session), incremental_(incremental) {}
    ~BackgroundSave() { join(); }

    regions::Snapshot& snapshot() { return snapshot_; }
    // `blocked` is the time that the snapshot took. With `blocks_program`, the caller joins at once.
    void start(store::SaveRequest request, base::Duration blocked, bool blocks_program);
    bool is_running() const { return running_; }
    void join();

    // For `every=auto`, from the last save that was committed.
    base::Duration best_interval() const { return best_interval_; }

    // After join(): the newest version committed, or 0, and the error of the last save if it failed.
    std::uint64_t committed_version() const { return committed_version_; }
    const std::optional<base::Error>& last_failure() const { return last_failure_; }

private:
    void run(const store::SaveRequest& request, base::Duration blocked, bool blocks_program);
    schemas::FinishPart::Reply write(const store::SaveRequest& request);
    void warn_once(const std::string& warning);

    store::Session& session_;
    bool incremental_;
    regions::Snapshot snapshot_;
    base::BufferPool buffers_ = store::make_segment_buffers();
    std::optional<store::Baseline> baseline_;  // fetched when there is none: at the start, and after a failure
    std::thread thread_;
    std::atomic<bool> running_ = false;
    std::atomic<base::Duration> best_interval_ = first_interval;
    std::uint64_t committed_version_ = 0;
    std::optional<base::Error> last_failure_;
    std::set<std::string> warnings_;       // of this save
    std::set<std::string> last_warnings_;  // of the one before, which are not repeated
};

}  // namespace ckpt::context
