#include "common/coding/batch/task_queue.h"

#include <algorithm>

#include "common/base/clock.h"

namespace ckpt::coding {
namespace {

// A waiting thread spins for about the length of a task, since sleeping and being woken would take nearly as long.
constexpr auto longest_spin = std::chrono::microseconds(100);

}  // namespace

TaskQueue::TaskQueue(const std::vector<Stage>& stages) {
    for (const Stage& stage : stages) {
        const std::size_t after = tasks_.size();
        for (const auto& body : stage) tasks_.push_back({&body, after});
    }
}

std::size_t TaskQueue::untaken() const {
    return tasks_.size() - std::min(taken_.load(), tasks_.size());
}

bool TaskQueue::run_next() {
    const std::size_t index = taken_++;
    if (index >= tasks_.size()) return false;
    wait_until_ended(tasks_[index].after);
    std::exception_ptr failure;
    try {
        (*tasks_[index].body)();
    } catch (...) {
        failure = std::current_exception();
    }
    const std::lock_guard lock(mutex_);
    if (!failure_) failure_ = std::move(failure);
    ++ended_;
    progress_.notify_all();
    return true;
}

void TaskQueue::finish() {
    wait_until_ended(tasks_.size());
    if (failure_) std::rethrow_exception(failure_);
}

void TaskQueue::wait_until_ended(std::size_t count) {
    const auto have_ended = [&] { return ended_ >= count; };
    for (const base::Time start = base::now(); base::now() - start < longest_spin;) {
        if (have_ended()) return;
    }
    std::unique_lock lock(mutex_);
    progress_.wait(lock, have_ended);
}

}  // namespace ckpt::coding
