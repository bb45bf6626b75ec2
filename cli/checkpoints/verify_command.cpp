// `verify`.
#include <algorithm>

#include "cli/checkpoints/commands.h"
#include "cli/output/json.h"
#include "cli/output/progress_bar.h"
#include "cli/output/table.h"
#include "client/checkpoints/verify.h"
#include "client/connection/connection.h"
#include "common/base/text.h"

namespace ckpt::cli {
namespace {

using checkpoints::Verdict;

Json problem_json(const Verdict::Problem& problem) {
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

void print_verdict(const Verdict& verdict) {
    std::uint64_t intact = verdict.fragments;
    for (const Verdict::Problem& problem : verdict.problems) intact -= problem.fragments;
    print_line(fmt::format(
        "Version {}: {} of {} intact; it {}.", verdict.version, intact, base::counted(verdict.fragments, "fragment"),
        verdict.can_lose < 0 ? "cannot be restored now" : "can lose " + base::counted(verdict.can_lose, "node")));
    for (const Verdict::Problem& problem : verdict.problems) {
        print_line(base::printable(
            fmt::format("  {}, {}: {}", problem.node, base::counted(problem.fragments, "fragment"), problem.what)));
    }
}

}  // namespace

int verify_job(const GlobalOptions& global, const std::string& job, std::uint64_t version) {
    client::Connection connection(global.config);
    const std::vector<Verdict> verdicts = checkpoints::verify(connection.session(), job, version, start_progress_bar);
    int status = 0;
    for (const Verdict& verdict : verdicts) {
        if (!global.json) print_verdict(verdict);
        status = std::max(status, verdict.can_lose < 0 ? 4 : verdict.problems.empty() ? 0 : 1);
    }
    if (global.json) json_array(verdicts, verdict_json).print();
    return status;
}

}  // namespace ckpt::cli
