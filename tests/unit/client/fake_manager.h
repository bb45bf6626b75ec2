// A manager whose answers a test scripts, on loopback and on a thread of its own, with a client's config for it.
#pragma once

#include <thread>

#include "common/net/auth/cluster_config.h"
#include "common/net/rpc/server.h"
#include "tests/support/scratch.h"

namespace ckpt::tests {

// It takes every caller for an admin.
class FakeManager {
public:
    FakeManager() = default;
    FakeManager(const FakeManager&) = delete;
    FakeManager& operator=(const FakeManager&) = delete;
    ~FakeManager() { stop(); }

    // Call this before start(). `handler` takes the request and returns the reply.
    template <typename Request, typename Handler>
    void answer(Handler handler) {
        server_.answer<Request>({schemas::Role::admin},
                                [handler](const net::Caller&, const Request& request) { return handler(request); });
    }

    // Returns the client's config.
    base::Path start() {
        thread_ = std::thread([this] { loop_.run(); });
        net::load_or_make_key_file(folder_ / "client.key");
        return folder_.write("client.toml", net::cluster_section(endpoint(), "client.key", false));
    }

    // After this a test may read what its handlers have recorded.
    void stop() {
        loop_.stop();
        if (thread_.joinable()) thread_.join();
    }

    net::Endpoint endpoint() const { return {server_.address().text(), identity_.keys.public_key}; }

private:
    ScratchFolder folder_;
    base::EventLoop loop_;
    net::Identity identity_{net::KeyPair::generate()};
    net::Server server_{loop_, identity_, {"127.0.0.1", 0}, [](const auto&, const auto& answer) {
                            answer(schemas::Member{.role = schemas::Role::admin});
                        }};
    std::thread thread_;
};

}  // namespace ckpt::tests
