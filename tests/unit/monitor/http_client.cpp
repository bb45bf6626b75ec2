#include "tests/unit/monitor/http_client.h"

#include <netinet/in.h>
#include <sys/socket.h>

#include <array>

#include "common/base/error.h"

namespace ckpt::tests {

HttpConnection::HttpConnection(std::uint16_t port)
    : socket_(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0), "a socket") {
    const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}};
    if (::connect(socket_.descriptor(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0)
        base::fail_errno("connect to the HTTP server");
}

void HttpConnection::send(const std::string& bytes) const {
    ::send(socket_.descriptor(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
}

HttpAnswer HttpConnection::receive() const {
    std::string text;
    std::array<char, 65536> chunk{};
    for (ssize_t size = 0; (size = ::recv(socket_.descriptor(), chunk.data(), chunk.size(), 0)) > 0;)
        text.append(chunk.data(), size);
    if (text.empty()) return {};
    const std::size_t body = text.find("\r\n\r\n") + 4;
    return {std::stoi(text.substr(text.find(' '))), text.substr(0, body), text.substr(body)};
}

HttpAnswer http_exchange(std::uint16_t port, const std::string& request) {
    const HttpConnection connection(port);
    connection.send(request);
    return connection.receive();
}

HttpAnswer http_get(std::uint16_t port, const std::string& target, const std::string& host) {
    return http_exchange(port, "GET " + target + " HTTP/1.1\r\nHost: " + host + "\r\n\r\n");
}

std::uint16_t port_of(const std::string& url) {
    return std::stoi(url.substr(url.rfind(':') + 1));
}

}  // namespace ckpt::tests
