// Makes a request that deletes something safe to repeat: the repeat gets the first answer, and deletes nothing more.
#pragma once

#include <deque>
#include <utility>

#include "common/base/ids.h"

namespace ckpt::cdrm {

template <typename Answer>
class RecentAnswers {
public:
    // Calls `work` for its answer, unless that is still known for this request.
    template <typename Work>
    Answer once(const base::LeaseId& request, const Work& work) {
        for (const auto& [id, answer] : answers_) {
            if (id == request) return answer;
        }
        Answer answer = work();
        if (answers_.size() >= 256) answers_.pop_front();
        answers_.emplace_back(request, answer);
        return answer;
    }

private:
    std::deque<std::pair<base::LeaseId, Answer>> answers_;
};

}  // namespace ckpt::cdrm
