#include "client/checkpoints/verify.h"

#include <algorithm>

#include "common/segment/layout.h"
#include "common/segment/margin.h"

namespace ckpt::checkpoints {

Verdict judge_version(const std::string& job, std::uint64_t version, const std::vector<store::SegmentCheck>& segments) {
    Verdict verdict{job, version};
    std::map<std::string, Verdict::Problem> by_node;
    for (const store::SegmentCheck& segment : segments) {
        std::vector<bool> intact(segment.fragments, true);
        for (const auto& [fragment, fault] : segment.faults) {
            intact.at(fragment) = false;
            ++by_node.try_emplace(fault.node, Verdict::Problem{fault.node, fault.error.what()}).first->second.fragments;
        }
        verdict.fragments += segment.fragments;
        verdict.can_lose =
            std::min(verdict.can_lose, segment::node_margin(segment::to_scheme(segment.shape.code), intact));
    }
    for (const auto& [node, problem] : by_node) verdict.problems.push_back(problem);
    return verdict;
}

std::vector<Verdict> verify(store::Session& session, const std::string& job, std::uint64_t version,
                            const progress::StartMeter& start_meter) {
    store::ReadRequest request{.job = job, .version = version, .all_parts = true, .even_out_of_reach = true};
    std::vector<Verdict> verdicts;
    do {
        std::optional<store::Reader> checkpoint;
        try {
            checkpoint.emplace(session, request);
        } catch (const base::Error& error) {
            if (error.code() != base::Code::not_found || verdicts.empty()) throw;
            break;
        }
        request.below = checkpoint->record().version;
        const auto meter = start_meter(fmt::format("version {}", request.below), checkpoint->stored_bytes());
        const auto segments = checkpoint->check_fragments([&](std::uint64_t bytes) { meter->advance(bytes); });
        verdicts.insert(verdicts.begin(), judge_version(job, request.below, segments));
    } while (version == 0);
    return verdicts;
}

}  // namespace ckpt::checkpoints
