// `ckpt run` as the agent of its own job: it starts the launcher whenever the EM begins an attempt.
#pragma once

#include "client/launcher/launcher.h"
#include "em/agent/agent.h"
#include "libckpt/store/session.h"

namespace ckpt::launcher {

// Works while the session's loop runs.
class LauncherAgent {
public:
    LauncherAgent(store::Session& session, const Launcher& launcher, const schemas::SubmitJob& job)
        : session_(session),
          pulse_{job.spec.name, job.run},
          agent_(session.client(), session.access(), launcher.command(job.spec), job.run) {
        beat();
    }

private:
    void beat() {
        next_step_ = session_.client().call(session_.access().manager, pulse_, [this](const auto&) {
            next_step_ = session_.loop().after(std::chrono::seconds(1), [this] { beat(); });
        });
    }

    store::Session& session_;
    schemas::LauncherPulse pulse_;
    em::Agent agent_;
    base::Subscription next_step_;
};

}  // namespace ckpt::launcher
