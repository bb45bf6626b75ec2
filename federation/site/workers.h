// Threads for the federation's bulk work, which waits on links and disks for any length of time.
#pragma once

#include <atomic>

#include "common/base/os/offload.h"
#include "federation/site/site.h"

namespace ckpt::federation {

// Is set when the federation begins to be destroyed. All of its Workers share one, so that their threads wind down side
// by side while the first is being joined.
using StopFlag = std::shared_ptr<std::atomic<bool>>;

// Destruction cancels the work that is running, waits for its threads, and drops the work that is queued. No callback
// runs afterwards, although the loop goes on. Declare it after whatever its work uses.
class Workers {
    // A task cannot be taken back from the loop, so it must find out for itself that its owner is gone.
    template <typename Callback>
    auto unless_stopped(Callback callback) const {
        return [stopped = stopped_, callback = std::move(callback)](const auto&... arguments) {
            if (!*stopped) callback(arguments...);
        };
    }

public:
    Workers(base::EventLoop& loop, StopFlag stopped, unsigned threads)
        : loop_(loop), stopped_(std::move(stopped)), pool_(threads) {}
    ~Workers() { *stopped_ = true; }

    // Runs `work(CancelToken)` on a thread, then `done(Result<what work returned>)` on the loop.
    template <typename Work, typename Done>
    void run(Work work, Done done) {
        const auto check = [stopped = stopped_] {
            if (*stopped) throw Cancelled();
        };
        const CancelToken cancel = [check](base::EventLoop& own) {
            check();
            return own.every(std::chrono::milliseconds(100), check);
        };
        base::offload(
            pool_, loop_, [work = std::move(work), cancel] { return work(cancel); }, unless_stopped(std::move(done)));
    }

    // Lets running work report its progress: runs `task` on the loop.
    void post(base::Task task) { loop_.post(unless_stopped(std::move(task))); }

private:
    // This is not a base::Error, so that no handler on the way takes it for one peer's failure and tries the next peer.
    struct Cancelled {};

    base::EventLoop& loop_;
    StopFlag stopped_;
    base::WorkerPool pool_;
};

// The answer to a request that the federation's destruction cuts short. Without one, its caller would wait for minutes.
inline base::Error interrupted() {
    return {base::Code::try_again, "the manager is restarting"};
}

}  // namespace ckpt::federation
