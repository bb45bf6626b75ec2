// Answers requests from known keys.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "common/base/os/event_loop.h"
#include "common/base/result.h"
#include "common/net/address.h"
#include "common/net/auth/keys.h"
#include "common/net/rpc/admission.h"
#include "schemas/envelope.h"

namespace ckpt::net {

// How long a server may hold a request that waits for news, before it answers that there is none.
constexpr base::Duration hold_time = std::chrono::seconds(20);

struct Caller {
    base::PublicKey key{};
    schemas::Member member{};
    // Whether the connection that the request came on is still open. It stays callable after the request.
    std::function<bool()> is_connected{};
};

// Says who a key belongs to: Role::stranger for nobody, or an error when it cannot tell now. It is asked at every
// handshake and every request, on the server's loop, and may answer later on that loop.
using Gate = std::function<void(const base::PublicKey&, std::function<void(base::Result<schemas::Member>)>)>;

// The handle through which one request is answered. It can be copied and kept for later. Use it on the server's loop;
// it may be dropped on any thread. Once the server is gone it does nothing.
//
// No caller is left waiting. If the last copy is dropped unanswered, for example while an exception unwinds its holder,
// the caller gets Code::unreachable, as it would at its deadline: the request may or may not have been carried out.
class ReplyPath {
public:
    struct Target;
    explicit ReplyPath(std::shared_ptr<Target> target) : target_(std::move(target)) {}
    void fail(const base::Error& error) const;

protected:
    void send(std::string body, base::SharedBytes bulk) const;

private:
    std::shared_ptr<Target> target_;
};

template <typename Request>
class Responder : public ReplyPath {
public:
    explicit Responder(ReplyPath path) : ReplyPath(std::move(path)) {}
    void reply(const typename Request::Reply& reply, base::SharedBytes bulk = {}) const {
        send(encode(reply), std::move(bulk));
    }
    void settle(const base::Result<typename Request::Reply>& result) const {
        if (!result.ok()) return fail(result.error());
        reply(result.value());
    }
};

template <typename Request>
struct Incoming {
    Caller caller;
    Request request;
    base::SharedBytes bulk;
    Responder<Request> responder;
};

// Everything here happens on the loop. Whatever a handler throws goes to the caller as the reply.
class Server {
public:
    using Roles = std::vector<schemas::Role>;

    Server(base::EventLoop& loop, const Identity& identity, const Address& address, Gate gate);
    ~Server();

    // The address that it listens on, with the port that the system chose if 0 was asked for.
    const Address& address() const;

    // A server has no limits until this is called. They bind neither nodes nor admins, so that a flood from others can
    // neither make the nodes look lost nor keep out whoever can end it.
    void limit_callers(const CallerLimits& limits);

    // Counts the requests that have reached a handler since the server started.
    std::uint64_t requests_taken() const;

    // Revokes a key's pending requests: any that a handler still holds is answered with Code::denied in place of its
    // reply. The gate decides on new requests.
    void expel(const base::PublicKey& key);

    // Routes a request to a handler that may reply later, through the responder. Its type is void(Incoming<Request>).
    template <typename Request, typename Handler>
    void accept(Roles allowed, Handler handler) {
        route(Request::type_id, std::move(allowed),
              [handler](Caller caller, base::ByteView body, base::SharedBytes bulk, ReplyPath path) {
                  handler(Incoming<Request>{std::move(caller), schemas::decode<Request>(body), std::move(bulk),
                                            Responder<Request>(std::move(path))});
              });
    }

    // Routes a request to a handler that replies at once. Its type is Request::Reply(const Caller&, const Request&).
    template <typename Request, typename Handler>
    void answer(Roles allowed, Handler handler) {
        accept<Request>(std::move(allowed),
                        [handler](const Incoming<Request>& in) { in.responder.reply(handler(in.caller, in.request)); });
    }

    struct State;

private:
    using RawHandler = std::function<void(Caller, base::ByteView, base::SharedBytes, ReplyPath)>;
    void route(std::uint64_t kind, Roles allowed, RawHandler handler);

    std::shared_ptr<State> state_;
};

}  // namespace ckpt::net
