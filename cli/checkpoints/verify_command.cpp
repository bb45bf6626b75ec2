// `verify`.
#include <algorithm>

#include "cli/checkpoints/commands.h"
#include "cli/output/json.h"
#include "cli/output/progress_bar.h"
#include "cli/output/table.h"
#include "client/connection/connection.h"
#include "common/base/text.h"
#include "common/segment/fragment_check.h"
#include "common/segment/layout.h"
#include "common/segment/margin.h"
#include "libckpt/store/pinned_checkpoint.h"

namespace ckpt::cli {
namespace {

struct Problem {
    std::string node;
    std::string what;
    std::uint64_t fragments = 0;
};

struct Verdict {
    std::string job;
    std::uint64_t version = 0;
    std::uint64_t fragments = 0;
    int can_lose = coding::max_fragments;
    std::vector<Problem> problems{};
};

Verdict check(const store::OpenCheckpoint& checkpoint) {
    const schemas::CheckpointRecord& record = checkpoint.record();
    std::uint64_t total_bytes = 0;
    for (const schemas::SegmentRecord& segment : record.segments) total_bytes += segment.shape.size_bytes;
    ProgressBar bar(fmt::format("version {}", record.version), total_bytes);

    Verdict verdict{record.save.job, record.version};
    std::map<std::string, Problem> by_node;
    segment::FragmentChecker checker(checkpoint.fetcher());
    for (const schemas::SegmentRecord& segment : record.segments) {
        const std::map<unsigned, base::Error> faults = checker.check(segment);
        std::vector<bool> intact(segment.stores.size(), true);
        for (const auto& [fragment, error] : faults) {
            intact[fragment] = false;
            const std::string& node = checkpoint.fetcher().location(segment.stores[fragment]).node;
            ++by_node.try_emplace(node, Problem{node, error.what()}).first->second.fragments;
        }
        verdict.fragments += segment.stores.size();
        verdict.can_lose =
            std::min(verdict.can_lose, segment::node_margin(segment::to_scheme(segment.shape.code), intact));
        bar.advance(segment.shape.size_bytes);
    }
    for (const auto& [node, problem] : by_node) verdict.problems.push_back(problem);
    return verdict;
}

Json problem_json(const Problem& problem) {
    return Json::object({{"node", problem.node}, {"fragments", problem.fragments}, {"problem", problem.what}});
}

Json verdict_json(const Verdict& verdict) {
    return Json::object({{"job", verdict.job},
                         {"version", verdict.version},
                         {"fragments", verdict.fragments},
                         {"intact", verdict.problems.empty()},
                         {"restorable", verdict.can_lose >= 0},
                         {"can_lose", verdict.can_lose},
                         {"problems", json_array(verdict.problems, problem_json)}});
}

void print(const Verdict& verdict) {
    std::uint64_t intact = verdict.fragments;
    for (const Problem& problem : verdict.problems) intact -= problem.fragments;
    print_line(fmt::format(
        "Version {}: {} of {} intact; it {}.", verdict.version, intact, base::counted(verdict.fragments, "fragment"),
        verdict.can_lose < 0 ? "cannot be restored now" : "can lose " + base::counted(verdict.can_lose, "node")));
    for (const Problem& problem : verdict.problems) {
        print_line(base::printable(
            fmt::format("  {}, {}: {}", problem.node, base::counted(problem.fragments, "fragment"), problem.what)));
    }
}

}  // namespace

int verify_job(const GlobalOptions& global, const std::string& job, std::uint64_t version) {
    client::Connection connection(global.config);
    schemas::OpenCheckpoint request{.job = job, .version = version, .even_out_of_reach = true};
    std::vector<Verdict> verdicts;
    do {
        try {
            verdicts.insert(verdicts.begin(), check(store::OpenCheckpoint(connection.session(), request)));
        } catch (const base::Error& error) {
            if (error.code() != base::Code::not_found || verdicts.empty()) throw;
            break;
        }
        request.below = verdicts.front().version;
    } while (version == 0);

    int status = 0;
    for (const Verdict& verdict : verdicts) {
        if (!global.json) print(verdict);
        status = std::max(status, verdict.can_lose < 0 ? 4 : verdict.problems.empty() ? 0 : 1);
    }
    if (global.json) json_array(verdicts, verdict_json).print();
    return status;
}

}  // namespace ckpt::cli
