// Stores a snapshot on a thread of its own, while the program goes on.
#pragma once

#include <atomic>
#include <set>
#include <thread>

#include "libckpt/context/regions.h"
#include "libckpt/store/part_writer.h"

namespace ckpt::context {

// The session and the snapshot are the thread's from start() until join().
class BackgroundSave {
public:
    explicit BackgroundSave(store::Session& session) : session_(session) {}
    ~BackgroundSave() { join(); }

    Snapshot& snapshot() { return snapshot_; }
    void start(store::SaveRequest request);
    bool is_running() const { return running_; }
    void join();

    // After join(): the newest version committed, or 0, and the error of the last save if it failed.
    std::uint64_t committed_version() const { return committed_version_; }
    const std::optional<base::Error>& last_failure() const { return last_failure_; }

private:
    void run(const store::SaveRequest& request);
    void warn_once(const std::string& warning);

    store::Session& session_;
    Snapshot snapshot_;
    base::BufferPool buffers_ = store::make_segment_buffers();
    std::thread thread_;
    std::atomic<bool> running_ = false;
    std::uint64_t committed_version_ = 0;
    std::optional<base::Error> last_failure_;
    std::set<std::string> warnings_;       // of this save
    std::set<std::string> last_warnings_;  // of the one before, which are not repeated
};

}  // namespace ckpt::context
