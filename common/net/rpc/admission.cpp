#include "common/net/rpc/admission.h"

#include <algorithm>

#include "common/base/error.h"

namespace ckpt::net {

using namespace std::chrono_literals;

void Admission::admit(const std::string& connection, base::Time now) {
    if (!connections_.contains(connection)) {
        forget_closed(now);
        if (connections_.size() >= limits_.connections) {
            base::fail(base::Code::unreachable,
                       "it has reached its limit of {} connections; its admin can raise that with `ulimit -n` or "
                       "LimitNOFILE",
                       limits_.connections);
        }
    }
    Second& second = connections_[connection];
    if (now - second.start >= 1s) second = {now};
    if (++second.requests > limits_.requests_per_second) {
        base::fail(base::Code::try_again, "the caller is over the limit of {} requests a second",
                   limits_.requests_per_second);
    }
}

// Finding the closed connections costs a message on each one. So do it only when their number has doubled, or when the
// limit is about to refuse a caller.
void Admission::forget_closed(base::Time now) {
    const bool has_doubled = connections_.size() >= std::max<std::size_t>(2 * open_at_last_count_, 1024);
    const bool matters = connections_.size() >= limits_.connections && now - last_count_ >= 1s;
    if (!has_doubled && !matters) return;
    std::erase_if(connections_, [&](const auto& connection) { return !is_open_(connection.first); });
    open_at_last_count_ = connections_.size();
    last_count_ = now;
}

}  // namespace ckpt::net
