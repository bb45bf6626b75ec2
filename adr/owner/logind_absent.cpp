// Stands in for logind.cpp in a build without libsystemd.
#include "adr/owner/logind.h"
#include "common/base/log.h"

namespace ckpt::adr::owner {

// NOLINTNEXTLINE(performance-unnecessary-value-param)
std::unique_ptr<Logind> watch_logind(base::EventLoop& /*loop*/, const std::string& /*bus*/, base::Task /*on_report*/) {
    base::log_warning("built without libsystemd: this node sees no desktop sessions, and gets no notice of sleep");
    return nullptr;
}

}  // namespace ckpt::adr::owner
