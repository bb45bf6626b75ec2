#pragma once

#include <utility>

#include "common/base/os/event_loop.h"
#include "common/base/result.h"

namespace ckpt::base {

// Runs `work` on the pool, then `done(Result<what work returned>)` on the loop.
// Stop the loop before destroying what `done` uses, and the pool before what `work` uses.
template <typename Work, typename Done>
void offload(WorkerPool& pool, EventLoop& loop, Work work, Done done) {
    pool.post([&loop, work = std::move(work), done = std::move(done)] {
        loop.post([done, result = capture(work)] { done(result); });
    });
}

}  // namespace ckpt::base
