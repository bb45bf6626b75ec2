// Hands out the tasks of some stages, in order, to whichever threads come for them.
#pragma once

#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>

#include "common/coding/batch/elastic_pool.h"

namespace ckpt::coding {

// The stages need to last only until finish() has returned: a thread that comes later finds nothing to do.
class TaskQueue {
public:
    explicit TaskQueue(const std::vector<Stage>& stages);

    std::size_t untaken() const;

    // Runs the next task, or returns false if none was left to take. Never throws.
    bool run_next();

    // Call this once all tasks are taken. It waits for their end, and throws what the first to fail has thrown.
    void finish();

private:
    struct Task {
        const std::function<void()>* body;
        std::size_t after;  // the number of tasks in earlier stages
    };

    void wait_until_ended(std::size_t count);

    std::vector<Task> tasks_;
    std::atomic<std::size_t> taken_ = 0;
    std::atomic<std::size_t> ended_ = 0;
    std::mutex mutex_;
    std::condition_variable progress_;
    std::exception_ptr failure_;
};

}  // namespace ckpt::coding
