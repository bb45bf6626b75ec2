#include "libckpt/store/remote_policy.h"

#include "common/base/log.h"
#include "common/base/text.h"
#include "common/coding/scheme.h"
#include "libckpt/store/session.h"
#include "schemas/federation.h"

namespace ckpt::store {

std::string parse_remote_scheme(const std::string& text) {
    if (coding::is_automatic(text)) return "";
    std::string scheme = to_string(coding::parse_scheme(text));
    for (const char* kind : {"ida:", "parity:", "replica:"}) {
        if (scheme.starts_with(kind)) return scheme;
    }
    base::fail(base::Code::invalid, "{} is not for use across clusters; take ida, parity or replica",
               base::quote(text));
}

void check_for_peers(Session& session, const schemas::RemotePolicy& policy, bool is_under_way) {
    if (policy.every == 0) return;
    try {
        session.ask(schemas::RequirePeers{});
    } catch (const base::Error& error) {
        if (!is_under_way || error.code() != base::Code::invalid) throw;
        base::log_warning("{}", error.what());
    }
}

}  // namespace ckpt::store
