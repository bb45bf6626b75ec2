// `pause` and `resume`, which need the node's config but no key.
#include "adr/owner/pause_socket.h"
#include "cli/output/json.h"
#include "cli/upkeep/commands.h"
#include "client/admin/pause.h"
#include "common/base/error.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/base/units.h"

namespace ckpt::cli {
namespace {

using base::Code;
namespace owner = adr::owner;

std::string describe(const owner::PauseRequest& request, const owner::PauseAnswer& answer) {
    if (request.length) return "paused for " + base::format_duration(*request.length);
    if (request.paused) return "paused until `ckpt resume`";
    return answer.busy ? "resumed, but still busy: " + base::printable(answer.reason) : "resumed";
}

int tell_node(const GlobalOptions& global, const owner::PauseRequest& request) {
    const owner::PauseAnswer answer = owner::ask_node(admin::find_pause_socket(global.config), request);
    if (!answer.warning.empty()) base::log_warning("{}", answer.warning);
    print_result(global.json,
                 Json::object({{"paused", request.paused},
                               {"seconds", request.length ? Json(base::to_seconds(*request.length)) : Json(nullptr)},
                               {"state", answer.busy ? "busy" : "idle"},
                               {"reason", answer.reason}}),
                 describe(request, answer));
    return 0;
}

}  // namespace

int pause_node(const GlobalOptions& global, std::optional<base::Duration> length) {
    if (length && base::to_ms(*length) == 0) {
        base::fail(Code::invalid, "--for: the time must be above 0; leave it out to pause until `ckpt resume`");
    }
    return tell_node(global, {.paused = true, .length = length});
}

int resume_node(const GlobalOptions& global) {
    return tell_node(global, {.paused = false});
}

}  // namespace ckpt::cli
