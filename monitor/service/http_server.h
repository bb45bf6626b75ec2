// A read-only HTTP server, on a thread of its own. No other code uses Boost.Beast.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "common/base/clock.h"
#include "common/net/address.h"

namespace ckpt::monitor {

struct HttpRequest {
    std::string path{};
    std::map<std::string, std::string> query{};  // decoded
};

struct HttpResponse {
    unsigned status = 200;
    std::string body{};
    std::string type = "text/plain; charset=utf-8";
};

struct HttpLimits {
    std::size_t connections = 64;
    std::uint32_t header_bytes = 16384;
    // The time that is allowed for each of three steps: the client's request, the handler's response, and the client's
    // reading of it.
    base::Duration patience = std::chrono::seconds(10);
};

// It takes GET and HEAD, one to a connection. The Host header must be localhost, a numeric address or one of `hosts`:
// any other name may be one that a foreign site has pointed at this machine, to read the page through a browser.
class HttpServer {
public:
    // It may be called from any thread, at any time. It does nothing once the connection or the server is gone.
    using Respond = std::function<void(HttpResponse)>;
    // Runs on the server's thread, and must neither block nor throw.
    using Handler = std::function<void(const HttpRequest&, const Respond&)>;

    // Throws when it cannot listen.
    HttpServer(const net::Address& address, std::vector<std::string> hosts, Handler handler, HttpLimits limits = {});
    ~HttpServer();

    // The address that it listens on, with the real port if port 0 was asked for.
    const net::Address& address() const { return address_; }

    struct State;

private:
    std::shared_ptr<State> state_;
    net::Address address_;
    std::thread thread_;
};

}  // namespace ckpt::monitor
