// Turns the options of `run` into the jobs to submit.
#pragma once

#include "client/jobs/run_options.h"
#include "client/launcher/launcher.h"
#include "client/shipping/shipment.h"

namespace ckpt::jobs {

class RunPlan {
public:
    // Checks all that can be checked without a cluster. The options must outlive the plan.
    explicit RunPlan(const RunOptions& options);

    // Names the job, and ships its files. One job, or one for each task of a sweep.
    std::vector<schemas::SubmitJob> prepare(client::Connection& connection, const progress::StartMeter& start_meter);

    const std::optional<launcher::Launcher>& launcher() const { return launcher_; }

    // These two are known only after prepare(). The second is what to type in order to go on with a stopped job.
    const std::string& name() const { return name_; }
    std::string resume_command() const;

private:
    const RunOptions& options_;
    std::optional<launcher::Launcher> launcher_;
    unsigned ranks_;
    shipping::Shipment shipment_;
    std::vector<schemas::JobSpec> specs_;
    std::string name_;
};

}  // namespace ckpt::jobs
