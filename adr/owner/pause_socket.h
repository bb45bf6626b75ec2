// Both ends of the Unix socket behind `ckpt pause` and `ckpt resume`. Any local user may connect.
#pragma once

#include <sys/socket.h>

#include <functional>
#include <list>
#include <optional>
#include <string>

#include "common/base/os/event_loop.h"
#include "common/base/os/file.h"

namespace ckpt::adr::owner {

struct PauseRequest {
    bool paused = false;
    std::optional<base::Duration> length{};  // none: until resumed
};

// How the node stands after the request.
struct PauseAnswer {
    bool busy = false;
    std::string reason{};
    std::string warning{};
};

// Waits for the answer. Throws Code::unavailable when no node listens there.
PauseAnswer ask_node(const base::Path& socket, const PauseRequest& request);

class PauseSocket {
public:
    // What it throws goes to the caller, whose process id is 0 when it is outside the node's process namespace.
    using Handler = std::function<PauseAnswer(const PauseRequest&, const ucred& caller)>;

    // Replaces a dead node's socket, but throws on a live one's, or on any other kind of file.
    PauseSocket(base::EventLoop& loop, base::Path path, Handler handler);
    PauseSocket(const PauseSocket&) = delete;
    PauseSocket& operator=(const PauseSocket&) = delete;
    ~PauseSocket();

private:
    struct Connection {
        base::File socket;
        base::Subscription on_request{};
        base::Subscription on_timeout{};
    };

    void listen();
    void accept();
    void serve(std::list<Connection>::iterator connection);

    base::EventLoop& loop_;
    base::Path path_;
    Handler handler_;
    base::File listener_;
    base::Subscription listening_;
    std::list<Connection> connections_;  // oldest first
};

}  // namespace ckpt::adr::owner
