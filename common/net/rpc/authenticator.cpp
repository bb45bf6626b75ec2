#include "common/net/rpc/authenticator.h"

#include <map>
#include <mutex>

#include "common/base/os/thread.h"

namespace ckpt::net {
namespace {

// A context has one handler for the ZeroMQ Authentication Protocol (RFC 27). It tells listeners apart by domain.
class ZapHandler {
public:
    static ZapHandler& instance() {
        static auto* const handler = new ZapHandler();
        return *handler;
    }

    std::string add(Authenticator::Judge judge) {
        const std::lock_guard lock(mutex_);
        return judges_.emplace(std::to_string(++domains_made_), std::move(judge)).first->first;
    }

    void remove(const std::string& domain) {
        const std::lock_guard lock(mutex_);
        judges_.erase(domain);
    }

private:
    enum Field { route, delimiter, version, request_id, domain, address, routing_id, mechanism, client_key, fields };

    ZapHandler() {
        uninterrupted([&] { socket_.raw().bind("inproc://zeromq.zap.01"); });
        socket_.wake();
        base::start_thread([this] { loop_.run(); }).detach();
    }

    void on_request(const Frames& frames) {
        if (frames.size() != fields || frames[client_key].size() != sizeof(base::PublicKey)) return;
        const auto key = base::PublicKey::from(view_of(frames[client_key]));
        auto answer = [this, key, to = frames[route].to_string(),
                       id = frames[request_id].to_string()](Verdict verdict) {
            loop_.post([this, key, to, id, verdict] { reply(to, id, key, verdict); });
        };
        const std::lock_guard lock(mutex_);
        const auto judge = judges_.find(frames[domain].to_string());
        if (judge == judges_.end()) return answer(Verdict::cannot_tell);
        judge->second(key, answer);
    }

    void reply(const std::string& to, const std::string& id, const base::PublicKey& key, Verdict verdict) {
        const char* status = verdict == Verdict::admit ? "200" : verdict == Verdict::refuse ? "400" : "300";
        Frames frames;
        for (const std::string& text : std::vector<std::string>{to, "", "1.0", id, status, "", key.hex(), ""}) {
            frames.emplace_back(text);
        }
        socket_.send_parts(std::move(frames));
    }

    base::EventLoop loop_;
    Socket socket_{loop_, zmq::socket_type::router, [this](const Frames& frames) { on_request(frames); }};
    std::mutex mutex_;
    std::map<std::string, Authenticator::Judge> judges_;
    std::uint64_t domains_made_ = 0;
};

}  // namespace

Authenticator::Authenticator(zmq::socket_t& socket, const Identity& identity, Judge judge) {
    if (identity.insecure) return;
    socket.set(zmq::sockopt::curve_server, true);
    socket.set(zmq::sockopt::curve_secretkey, base::text_of(identity.keys.secret_key.view()));
    domain_ = ZapHandler::instance().add(std::move(judge));
    socket.set(zmq::sockopt::zap_domain, domain_);
}

Authenticator::~Authenticator() {
    if (!domain_.empty()) ZapHandler::instance().remove(domain_);
}

base::PublicKey Authenticator::proven_key(zmq::message_t& frame) {
    const char* user = zmq_msg_gets(frame.handle(), "User-Id");
    base::PublicKey key;
    return user != nullptr && base::from_hex(user, key.bytes) ? key : base::PublicKey{};
}

}  // namespace ckpt::net
