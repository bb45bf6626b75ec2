// Jobs that need attention, in the order of when, so that a timer need not look at the others.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "common/base/clock.h"

namespace ckpt::federation {

class DueQueue {
public:
    // A job is queued at most once. If it is queued already, the earlier time stands.
    void add(const std::string& job, base::Time due) {
        if (const auto known = times_.find(job); known == times_.end() || due < known->second) move(job, due);
    }

    // Queues the job for this time, whatever time it had.
    void move(const std::string& job, base::Time due) {
        order_.erase({std::exchange(times_[job], due), job});
        order_.emplace(due, job);
    }

    // Removes and returns the job that has been due for longest, or nothing if none is due.
    std::optional<std::string> pop(base::Time now) {
        if (order_.empty() || order_.begin()->first > now) return std::nullopt;
        std::string job = order_.extract(order_.begin()).value().second;
        times_.erase(job);
        return job;
    }

private:
    std::map<std::string, base::Time> times_;
    std::set<std::pair<base::Time, std::string>> order_;
};

}  // namespace ckpt::federation
