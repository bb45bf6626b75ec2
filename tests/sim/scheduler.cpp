#include "tests/sim/scheduler.h"

#include <algorithm>

namespace ckpt::sim {

bool Scheduler::is_later(const Event& a, const Event& b) {
    return a.time != b.time ? a.time > b.time : a.number > b.number;
}

void Scheduler::after(const Life& life, Duration delay, Task task) {
    if (closed_) return;
    queue_.push_back({now_ + delay, ++numbered_, life, std::move(task)});
    std::push_heap(queue_.begin(), queue_.end(), is_later);
}

void Scheduler::every(const Life& life, Duration period, Task task) {
    after(life, period, [this, life, period, task = std::move(task)]() mutable {
        task();
        every(life, period, std::move(task));
    });
}

bool Scheduler::run_one(Time limit) {
    while (!queue_.empty() && queue_.front().time <= limit) {
        std::pop_heap(queue_.begin(), queue_.end(), is_later);
        Event event = std::move(queue_.back());
        queue_.pop_back();
        now_ = event.time;
        if (!event.life.goes_on()) continue;
        if (const Time thaw = event.life.machine->frozen_until; thaw > now_) {
            after(event.life, thaw - now_, std::move(event.task));
            continue;
        }
        ++events_;
        event.task();
        return true;
    }
    now_ = limit;
    return false;
}

void Scheduler::close() {
    closed_ = true;
    queue_.clear();
}

}  // namespace ckpt::sim
