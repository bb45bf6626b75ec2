// Watches the jobs that mpirun or srun starts. Their machines need not be nodes, so it goes by the pulses of each
// job's `ckpt run` and of the `ckpt rank` around each rank. Decisions only.
#pragma once

#include "common/base/clock.h"
#include "em/supervisor.h"
#include "schemas/jobs.h"

namespace ckpt::em {

// Silence is counted in ticks, so that a pause of the manager's own is not held against anyone.
class LauncherWatch {
public:
    static constexpr base::Duration tick = std::chrono::milliseconds(500);

    LauncherWatch(Supervisor& supervisor, base::Duration timeout) : supervisor_(supervisor), timeout_(timeout) {}

    void on_pulse(const schemas::LauncherPulse& pulse);
    // Notes that the rank is alive, and tells it whether to stop. Throws Code::conflict once the attempt has ended.
    schemas::RankPulse::Reply on_pulse(const schemas::RankPulse& pulse);
    void on_rank_end(const schemas::RankEnded& ended);
    // Call this before the supervisor gets the report, so that a lost machine is not taken for a failure of the
    // program.
    void on_launcher_report(const schemas::RankReport& report);
    void on_tick();

    // Whether the job's `ckpt run` has been silent for longer than the timeout. It is false for a job with no launcher.
    bool is_run_silent(const std::string& job) const;

private:
    struct Rank {
        std::string host{};
        base::Duration silence{};
        bool ended = false;
    };
    struct Job {
        base::RunId run{};
        std::uint64_t attempt = 0;
        base::Duration silence{};          // of its `ckpt run`
        std::map<unsigned, Rank> ranks{};  // those that have been heard from
    };

    Job& state_of(const schemas::JobRecord& job);
    Job* attempt_of(const schemas::RankKey& key);
    void check(const std::string& name);

    Supervisor& supervisor_;
    base::Duration timeout_;
    std::map<std::string, Job> jobs_;
};

}  // namespace ckpt::em
