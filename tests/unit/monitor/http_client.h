// HTTP to a port on loopback, a byte for a byte, so that a test can also get it wrong.
#pragma once

#include <string>

#include "common/base/os/file.h"

namespace ckpt::tests {

struct HttpAnswer {
    int status = 0;  // 0 when the server hung up without one
    std::string headers{};
    std::string body{};
};

class HttpConnection {
public:
    explicit HttpConnection(std::uint16_t port);

    // What the server no longer takes is dropped.
    void send(const std::string& bytes) const;
    // Until the server hangs up.
    HttpAnswer receive() const;

private:
    base::File socket_;
};

HttpAnswer http_exchange(std::uint16_t port, const std::string& request);
HttpAnswer http_get(std::uint16_t port, const std::string& target, const std::string& host = "localhost");

// Of "http://127.0.0.1:7472/".
std::uint16_t port_of(const std::string& url);

}  // namespace ckpt::tests
