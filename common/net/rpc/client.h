// Sends requests to any number of servers.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/base/os/event_loop.h"
#include "common/base/result.h"
#include "common/net/auth/keys.h"
#include "schemas/codec.h"

namespace ckpt::net {

// A peer that has died or fallen silent is noticed within seconds, whatever the deadline. So this one only has to
// bound a live peer that is slow.
constexpr base::Duration default_deadline = std::chrono::seconds(60);

template <typename Request>
struct Answer {
    typename Request::Reply reply{};
    base::SharedBytes bulk{};
};

// Bytes that travel behind a request, and arrive as one run. They are copied before the call returns.
struct Bulk {
    Bulk() = default;
    Bulk(base::SharedBytes only) : parts{std::move(only)} {}
    std::vector<base::SharedBytes> parts;
};

// Whether a call failed because the server broke off the handshake: it has another key than the caller expects, the
// two disagree on `insecure`, or it has just stopped. The code is Code::unreachable, since the last of those passes.
bool is_handshake_failure(const base::Error& error);

// Belongs to its loop's thread. A failure to get any answer is Code::unreachable; other errors are the server's.
// A request that the server has no handler for is Code::unknown_request, whichever release the server is of.
class Client {
public:
    Client(base::EventLoop& loop, const Identity& identity);
    ~Client();

    base::EventLoop& loop() const;

    // Calls `done(base::Result<Answer<Request>>)` once, later, on the loop, unless the subscription is dropped first.
    template <typename Request, typename Done>
    [[nodiscard]] base::Subscription call(const Endpoint& peer, const Request& request, Done done,
                                          const Bulk& bulk = {}, base::Duration deadline = default_deadline) {
        return send(peer, Request::type_id, encode(request), bulk, deadline,
                    [done = std::move(done)](const base::Result<RawAnswer>& raw) mutable {
                        done(base::capture([&] {
                            const RawAnswer& answer = raw.value();
                            return Answer<Request>{
                                schemas::decode<typename Request::Reply>(base::bytes_of(answer.body)), answer.bulk};
                        }));
                    });
    }

    // Runs the loop until the answer comes, and throws if it is an error. Repeats the request while the peer is
    // unreachable or says to try again, until it has been so for `patience`.
    template <typename Request>
    typename Request::Reply ask(const Endpoint& peer, const Request& request, base::Duration patience = {}) {
        const std::string body = send_and_wait(peer, Request::type_id, encode(request), patience);
        return schemas::decode<typename Request::Reply>(base::bytes_of(body));
    }

    // Whether the server answered the latest request that has ended, if only with an error. A server can itself send
    // Code::unreachable, to be treated as if it were down.
    bool was_answered() const;

private:
    struct RawAnswer {
        std::string body;
        base::SharedBytes bulk;
    };
    using RawDone = std::function<void(const base::Result<RawAnswer>&)>;

    base::Subscription send(const Endpoint& peer, std::uint64_t kind, std::string body, const Bulk& bulk,
                            base::Duration deadline, RawDone done);
    std::string send_and_wait(const Endpoint& peer, std::uint64_t kind, const std::string& body,
                              base::Duration patience);

    struct State;
    std::shared_ptr<State> state_;
};

}  // namespace ckpt::net
