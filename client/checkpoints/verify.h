// Reads every fragment of a job's checkpoints, and judges each version, as `verify` does.
#pragma once

#include "client/progress/meter.h"
#include "common/coding/scheme.h"
#include "libckpt/store/reader.h"

namespace ckpt::checkpoints {

struct Verdict {
    // The fragments of one node that are not intact.
    struct Problem {
        std::string node;
        std::string what;  // of the first of them
        std::uint64_t fragments = 0;
    };

    std::string job;
    std::uint64_t version = 0;
    std::uint64_t fragments = 0;
    int can_lose = coding::max_fragments;  // how many more nodes; negative if it cannot be restored now
    std::vector<Problem> problems{};       // by the node's name
};

Verdict judge_version(const std::string& job, std::uint64_t version, const std::vector<store::SegmentCheck>& segments);

// Version 0 means all of them, and the result has the oldest first. Throws Code::not_found if there is none.
std::vector<Verdict> verify(store::Session& session, const std::string& job, std::uint64_t version,
                            const progress::StartMeter& start_meter);

}  // namespace ckpt::checkpoints
