#include "common/net/rpc/server.h"

#include <algorithm>
#include <map>
#include <mutex>
#include <set>

#include "common/net/rpc/authenticator.h"
#include "common/net/rpc/message.h"

namespace ckpt::net {

using base::Code;
using schemas::Member;
using schemas::Role;

namespace {

base::Error not_a_member(const base::PublicKey& key) {
    return {Code::denied, fmt::format("the key {} is not a member of this cluster, or no longer is", key.hex())};
}

}  // namespace

// Posts to a server's loop from any thread, until the server is destroyed. After that the loop may be gone too.
class ServerLoop {
public:
    explicit ServerLoop(base::EventLoop& loop) : loop_(&loop) {}

    void post(base::Task task) {
        const std::lock_guard lock(mutex_);
        if (loop_ != nullptr) loop_->post(std::move(task));
    }

    void close() {
        const std::lock_guard lock(mutex_);
        loop_ = nullptr;
    }

private:
    std::mutex mutex_;
    base::EventLoop* loop_;
};

// One request's return address, shared by all copies of its ReplyPath.
struct ReplyPath::Target {
    Target(Server::State& server, std::string connection, std::uint64_t id, const base::PublicKey& caller);
    Target(const Target&) = delete;
    Target& operator=(const Target&) = delete;
    ~Target();

    std::weak_ptr<Server::State> server;
    std::shared_ptr<ServerLoop> loop;
    std::string connection;
    std::uint64_t id;
    base::PublicKey caller;
    bool is_answered = false;
};

struct Server::State : std::enable_shared_from_this<State> {
    struct Route {
        Roles allowed;
        RawHandler handler;
    };

    State(base::EventLoop& loop, const Identity& identity, Gate gate)
        : loop(std::make_shared<ServerLoop>(loop)),
          insecure(identity.insecure),
          gate(std::move(gate)),
          socket(loop, zmq::socket_type::router, [this](Frames frames) { receive(std::move(frames)); }) {}

    void judge(const base::PublicKey& key, const std::function<void(Verdict)>& answer) const {
        gate(key, [answer](const base::Result<Member>& member) {
            if (!member.ok()) return answer(Verdict::cannot_tell);
            answer(member.value().role == Role::stranger ? Verdict::refuse : Verdict::admit);
        });
    }

    bool send(const std::string& connection, const Message& message) {
        return socket.send(to_frame(message), connection);
    }

    void send_error(const std::string& connection, std::uint64_t id, const base::Error& error) {
        const auto code = static_cast<std::uint16_t>(error.code());
        send(connection, {{.id = id, .error_code = code, .error_text = error.what()}});
    }

    void receive(Frames frames) {
        if (frames.size() != 2) return;
        const std::string connection = frames[0].to_string();
        const base::PublicKey proven = Authenticator::proven_key(frames[1]);
        auto parsed = base::capture([&] { return parse_frame(std::move(frames[1])); });
        if (!parsed.ok()) return;  // without an envelope there is no id to answer
        const auto message = std::make_shared<Message>(std::move(parsed.value()));
        if (message->envelope.id == 0) {
            send(connection, {});
            return;
        }

        const auto weak = weak_from_this();
        Caller caller{.key = insecure ? message->envelope.caller : proven, .is_connected = [weak, connection] {
                          const auto self = weak.lock();
                          return self && self->send(connection, {});
                      }};
        const auto target = std::make_shared<ReplyPath::Target>(*this, connection, message->envelope.id, caller.key);
        gate(caller.key, [weak, caller, message, target](const base::Result<Member>& member) mutable {
            const ReplyPath path(target);
            try {
                caller.member = member.value();
                if (const auto self = weak.lock(); self && self->admit(*target, caller.member.role))
                    self->dispatch(std::move(caller), *message, path);
            } catch (...) {
                path.fail(base::current_error());
            }
        });
    }

    // An error with no id is about the connection, and makes its Link close it.
    bool admit(ReplyPath::Target& request, Role role) {
        try {
            const bool is_exempt = role == Role::node || role == Role::admin || role == Role::manager;
            if (admission && !is_exempt) admission->admit(request.connection, base::now());
            return true;
        } catch (const base::Error& error) {
            if (error.code() != Code::unreachable) throw;
            request.is_answered = true;
            send_error(request.connection, 0, error);
            return false;
        }
    }

    // Clients of release 0.1.0 recognise the refusals of a protocol and of a request by their text, so keep it.
    void dispatch(Caller caller, const Message& message, const ReplyPath& path) {
        if (message.envelope.protocol != protocol_version) {
            base::fail(Code::wrong_protocol,
                       "the server speaks protocol {} and the caller {}; upgrade the older of the two",
                       protocol_version, message.envelope.protocol);
        }
        if (caller.member.role == Role::stranger) throw not_a_member(caller.key);
        const auto route = routes.find(message.envelope.kind);
        if (route == routes.end()) {
            base::fail(Code::unknown_request, "the server does not know request {:x}; it may be of an older release",
                       message.envelope.kind);
        }
        if (std::ranges::count(route->second.allowed, caller.member.role) == 0) {
            base::fail(Code::denied, "a member with the role '{}' may not do this", name_of(caller.member.role));
        }
        ++requests_taken;
        route->second.handler(std::move(caller), base::bytes_of(message.body), message.bulk, path);
    }

    std::shared_ptr<ServerLoop> loop;
    bool insecure;
    Gate gate;
    Socket socket;
    std::unique_ptr<Authenticator> authenticator;
    Address address;
    std::map<std::uint64_t, Route> routes;
    std::set<base::PublicKey> expelled;
    std::optional<Admission> admission;
    std::uint64_t requests_taken = 0;
};

ReplyPath::Target::Target(Server::State& server, std::string connection, std::uint64_t id,
                          const base::PublicKey& caller)
    : server(server.weak_from_this()), loop(server.loop), connection(std::move(connection)), id(id), caller(caller) {}

// The error goes through the loop for two reasons. The last copy may be dropped on a worker's thread, which must not
// touch the socket. And a daemon that shuts down drops its held requests just before its server, when the loop has
// stopped: those callers should see the connection close, as they do when the daemon is killed.
ReplyPath::Target::~Target() {
    if (is_answered) return;
    base::capture([this] {
        loop->post([weak = server, connection = connection, id = id] {
            if (const auto self = weak.lock())
                self->send_error(connection, id, {Code::unreachable, "the server dropped the request; see its log"});
        });
    });
}

void ReplyPath::send(std::string body, base::SharedBytes bulk) const {
    const auto server = target_->server.lock();
    if (!server) return;
    if (server->expelled.contains(target_->caller)) return fail(not_a_member(target_->caller));
    try {
        server->send(target_->connection, {{.id = target_->id}, std::move(body), std::move(bulk)});
        target_->is_answered = true;
    } catch (const base::Error& too_large) {
        fail(too_large);
    }
}

void ReplyPath::fail(const base::Error& error) const {
    if (const auto server = target_->server.lock()) server->send_error(target_->connection, target_->id, error);
    target_->is_answered = true;
}

Server::Server(base::EventLoop& loop, const Identity& identity, const Address& address, Gate gate)
    : state_(std::make_shared<State>(loop, identity, std::move(gate))) {
    zmq::socket_t& socket = state_->socket.raw();
    socket.set(zmq::sockopt::router_mandatory, true);
    // Beyond this many messages from one caller, TCP holds the rest back.
    socket.set(zmq::sockopt::rcvhwm, 32);
    state_->authenticator = std::make_unique<Authenticator>(
        socket, identity, [&loop, weak = state_->weak_from_this()](const base::PublicKey& key, const auto& answer) {
            loop.post([weak, key, answer] {
                const auto self = weak.lock();
                if (!self) return answer(Verdict::cannot_tell);
                self->judge(key, answer);
            });
        });
    state_->address = listen(socket, address);
    state_->socket.wake();
}

Server::~Server() {
    state_->loop->close();
}

const Address& Server::address() const {
    return state_->address;
}

void Server::limit_callers(const CallerLimits& limits) {
    state_->admission.emplace(limits, [this](const std::string& connection) { return state_->send(connection, {}); });
}

std::uint64_t Server::requests_taken() const {
    return state_->requests_taken;
}

void Server::expel(const base::PublicKey& key) {
    state_->expelled.insert(key);
}

void Server::route(std::uint64_t kind, Roles allowed, RawHandler handler) {
    state_->routes[kind] = {std::move(allowed), std::move(handler)};
}

}  // namespace ckpt::net
