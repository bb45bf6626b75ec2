#include "client/admin/recall.h"

#include "common/base/log.h"

namespace ckpt::admin {

schemas::RecallJob::Reply recall(client::Connection& connection, const std::string& job, const std::string& home,
                                 std::uint64_t version) {
    const schemas::RecallJob request{job, home, version, base::LeaseId::random()};
    schemas::RecallJob::Reply reply;
    for (std::string said; (reply = connection.ask(request)).version == 0;) {
        if (std::exchange(said, reply.waiting) != reply.waiting) base::log_info("{}", reply.waiting);
        connection.session().loop().run_for(std::chrono::milliseconds(200));
    }
    return reply;
}

}  // namespace ckpt::admin
