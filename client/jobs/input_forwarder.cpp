#include "client/jobs/input_forwarder.h"
#include "common/net/rpc/retry.h"

#include <poll.h>
#include <unistd.h>

namespace ckpt::jobs {

using namespace std::chrono_literals;

InputForwarder::InputForwarder(store::Session& session, const std::string& job, const base::RunId& run, bool detaching)
    : session_(session), next_{job, run}, detaching_(detaching) {
    read();
}

// The input is polled on a timer. The loop cannot watch a regular file, and watching a terminal would make it
// non-blocking for the user's shell too.
void InputForwarder::read() {
    const bool terminal = ::isatty(STDIN_FILENO) != 0;
    if (detaching_ && (terminal || base::now() - last_input_ > 500ms)) return send();

    const pid_t foreground = ::tcgetpgrp(STDIN_FILENO);
    const bool in_background = foreground > 0 && foreground != ::getpgrp();  // a read would suspend us
    pollfd ready{STDIN_FILENO, POLLIN, 0};
    if (in_background || ::poll(&ready, 1, 0) <= 0) {
        step_ = session_.loop().after(50ms, [this] { read(); });
        return;
    }
    next_.bytes.resize(256 * base::KiB);
    next_.bytes.resize(
        std::max<ssize_t>(TEMP_FAILURE_RETRY(::read(STDIN_FILENO, next_.bytes.data(), next_.bytes.size())), 0));
    send();
}

void InputForwarder::send() {
    step_ = session_.client().call(session_.access().manager, next_, [this](const auto& answer) {
        if (!answer.ok() && net::is_transient(answer.error())) {
            step_ = session_.loop().after(200ms, [this] { send(); });
            return;
        }
        answer.value();
        done_ = next_.bytes.empty();
        next_.offset += std::exchange(next_.bytes, "").size();
        last_input_ = base::now();
        if (!done_) read();
    });
}

}  // namespace ckpt::jobs
