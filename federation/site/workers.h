// Threads for the federation's bulk work, which waits on links and disks for any length of time.
#pragma once

#include <atomic>

#include "common/base/os/offload.h"
#include "federation/site/site.h"

namespace ckpt::federation {

// Declare it after whatever its work uses. Its destruction breaks off the work that is running.
class Workers {
public:
    Workers(base::EventLoop& loop, unsigned threads) : loop_(loop), pool_(threads) {}
    ~Workers() { stopping_ = true; }

    // Runs `work(cancel)` on a thread, then `done(Result<what work returned>)` on the loop.
    template <typename Work, typename Done>
    void run(Work work, Done done) {
        const CancelToken cancel = [this](base::EventLoop& own) {
            return own.every(std::chrono::milliseconds(100), [this] {
                if (stopping_) throw Stopping();
            });
        };
        base::offload(
            pool_, loop_, [work = std::move(work), cancel] { return work(cancel); }, std::move(done));
    }

private:
    // No base::Error, so that nothing on the way takes it for one peer's failure.
    struct Stopping {};

    base::EventLoop& loop_;
    std::atomic<bool> stopping_ = false;
    base::WorkerPool pool_;
};

}  // namespace ckpt::federation
