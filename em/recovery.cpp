#include "em/recovery.h"

#include <algorithm>
#include <csignal>
#include <utility>

#include "common/base/os/child_process.h"

namespace ckpt::em {

using schemas::Cause;
using schemas::Ending;
using schemas::JobState;
using schemas::RankState;

namespace {

Ending explain_end_of(const std::string& rank, const schemas::RankReport& report) {
    if (report.state == RankState::not_started) return {Cause::program, rank + " did not start: " + report.detail, 127};
    if (report.state == RankState::unfit) return {Cause::killed, rank + " was killed: " + report.detail, 128 + SIGKILL};
    if (report.state == RankState::evicted) return {Cause::machine, rank + " had to leave: " + report.detail, 1};
    const base::ExitStatus status{report.exit_code, report.signal};
    if (report.state != RankState::exited || status.succeeded()) return {};
    // A shell that wraps the program passes a signal on as 128 + its number.
    const int signal = status.shell_code() - 128;
    const bool from_outside = signal == SIGKILL || signal == SIGTERM || signal == SIGHUP;
    return {from_outside ? Cause::killed : Cause::program, rank + " " + status.describe(), status.shell_code()};
}

}  // namespace

bool is_active(JobState state) {
    return state == JobState::waiting || state == JobState::running || state == JobState::stopping;
}

Ending explain(const schemas::RankReport& report, const std::string& node) {
    return explain_end_of(fmt::format("rank {} on {}", report.key.rank, node), report);
}

Ending explain_launcher(const schemas::RankReport& report, const std::string& launcher) {
    return explain_end_of(launcher, report);
}

const Ending& prevailing(const Ending& first, const Ending& second) {
    constexpr std::array weakest_first = {Cause::none,    Cause::link,    Cause::program, Cause::killed,
                                          Cause::machine, Cause::aborted, Cause::stopped, Cause::cancelled};
    const auto weight = [&](const Ending& ending) { return std::ranges::find(weakest_first, ending.cause); };
    return weight(second) > weight(first) ? second : first;
}

void conclude_attempt(schemas::JobRecord& job, bool made_checkpoint) {
    constexpr unsigned most_barren_attempts = 10;
    const Cause cause = job.ending.cause;
    const bool killed = cause == Cause::killed || cause == Cause::link;
    job.barren_attempts = made_checkpoint ? 0 : job.barren_attempts + (killed ? 1 : 0);
    job.program_failures += cause == Cause::program ? 1 : 0;
    job.ranks.clear();
    job.addresses.clear();
    job.credential = {};
    job.reason = job.ending.text;

    const bool was_signalled = !std::exchange(job.signal, "").empty() && cause != Cause::none;
    const bool saved_to_stop = std::exchange(job.saved_to_stop, false);

    if ((saved_to_stop || was_signalled) && cause != Cause::cancelled && cause != Cause::aborted) {
        job.state = JobState::stopped;
        if (saved_to_stop) job.reason = "saved, and stopped by a signal";
    } else if (cause == Cause::none) {
        job.state = JobState::finished;
    } else if (cause == Cause::stopped || cause == Cause::cancelled) {
        job.state = cause == Cause::stopped ? JobState::stopped : JobState::cancelled;
    } else if (cause == Cause::aborted) {
        job.state = JobState::failed;
    } else if (job.program_failures > job.spec.retries) {
        job.state = JobState::failed;
        if (job.spec.retries > 0) job.reason += fmt::format("; the program has failed {} times", job.program_failures);
    } else if (job.barren_attempts >= most_barren_attempts) {
        job.state = JobState::failed;
        job.reason += fmt::format("; {} attempts in a row ended before a checkpoint", job.barren_attempts);
    } else {
        job.state = JobState::waiting;
        ++job.restarts;
    }
}

bool is_last_attempt(schemas::JobRecord job) {
    if (job.ending.cause == Cause::none) return false;
    conclude_attempt(job, true);
    return !is_active(job.state);
}

bool should_pass_over_newest(const schemas::JobRecord& job) {
    return job.ending.cause == Cause::program && job.spec.retries >= 2 && job.program_failures == job.spec.retries;
}

}  // namespace ckpt::em
