#include "monitor/service/http_server.h"

#include <algorithm>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/parser.hpp>
#include <charconv>

#include "common/base/error.h"
#include "common/base/log.h"
#include "common/base/os/thread.h"
#include "common/base/text.h"

namespace ckpt::monitor {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using asio::ip::tcp;
using ErrorCode = boost::system::error_code;

constexpr std::string_view fixed_headers =
    "Content-Security-Policy: default-src 'none'; style-src 'self'; script-src 'self'; connect-src 'self'; "
    "img-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'\r\n"
    "X-Content-Type-Options: nosniff\r\nReferrer-Policy: no-referrer\r\nCross-Origin-Resource-Policy: same-origin\r\n"
    "Cache-Control: no-store\r\nAllow: GET, HEAD\r\nConnection: close\r\n";

template <typename View>
std::string_view view_of(const View& text) {
    return {text.data(), text.size()};
}

// A % that no two digits follow stands for itself.
std::string percent_decoded(std::string_view text) {
    std::string decoded;
    for (std::size_t i = 0; i < text.size(); ++i) {
        unsigned char byte = 0;
        const bool is_code = text[i] == '%' && i + 2 < text.size() &&
                             std::from_chars(&text[i + 1], &text[i + 2] + 1, byte, 16).ptr == &text[i + 2] + 1;
        decoded += is_code ? static_cast<char>(byte) : text[i] == '+' ? ' ' : text[i];
        if (is_code) i += 2;
    }
    return decoded;
}

// Returns what comes before the first `separator`, and removes both that and the separator from `text`.
std::string_view take_until(std::string_view& text, char separator) {
    const std::string_view taken = text.substr(0, text.find(separator));
    text.remove_prefix(std::min(taken.size() + 1, text.size()));
    return taken;
}

HttpRequest parse_target(std::string_view target) {
    HttpRequest request{std::string(take_until(target, '?'))};
    while (!target.empty()) {
        std::string_view pair = take_until(target, '&');
        const std::string key = percent_decoded(take_until(pair, '='));
        request.query[key] = percent_decoded(pair);
    }
    return request;
}

// Checks the name in a Host header. The port is ignored, since a tunnel changes it.
bool is_own_host(std::string_view header, const std::vector<std::string>& hosts) {
    const bool bracketed = header.starts_with('[');
    header.remove_prefix(bracketed ? 1 : 0);
    const std::string host = base::lower_case(take_until(header, bracketed ? ']' : ':'));
    ErrorCode not_numeric;
    asio::ip::make_address(host, not_numeric);
    return !not_numeric || host == "localhost" || std::ranges::count(hosts, host) > 0;
}

struct Connection {
    enum class Phase { reading, answering, writing, draining };

    explicit Connection(asio::io_context& io) : socket(io), deadline(io) {}

    tcp::socket socket;
    asio::steady_timer deadline;
    std::uint64_t id = 0;
    Phase phase = Phase::reading;
    std::array<char, 4096> chunk{};
    std::string unparsed;
    std::size_t received_bytes = 0;
    http::request_parser<http::empty_body> parser;
    std::string response;
};
using Shared = std::shared_ptr<Connection>;

}  // namespace

struct HttpServer::State : std::enable_shared_from_this<State> {
    using Phase = Connection::Phase;

    void accept() {
        const auto next = std::make_shared<Connection>(io);
        acceptor.async_accept(next->socket, [this, next](const ErrorCode& error) {
            if (!error) {
                admit(next);
                return accept();
            }
            // The process has most likely run out of descriptors. Trying again at once would only spin, so this waits a
            // little.
            next->deadline.expires_after(std::chrono::milliseconds(100));
            next->deadline.async_wait([this, next](const ErrorCode&) { accept(); });
        });
    }

    // At the limit, the oldest connection that is waiting for its client is closed, so that silent clients cannot keep
    // the rest out.
    void admit(const Shared& connection) {
        if (connections.size() >= limits.connections) {
            const auto oldest = std::ranges::find_if(
                connections, [](const auto& entry) { return entry.second->phase != Phase::answering; });
            if (oldest == connections.end()) return;
            close(Shared(oldest->second));
        }
        connections[connection->id = ++last_id] = connection;
        connection->parser.header_limit(limits.header_bytes);
        enter(connection, Phase::reading);
        read(connection);
    }

    void close(const Shared& connection) {
        ErrorCode ignored;
        connection->socket.close(ignored);
        connection->deadline.cancel();
        connections.erase(connection->id);
    }

    void enter(const Shared& connection, Phase phase) {
        connection->phase = phase;
        connection->deadline.expires_after(limits.patience);
        connection->deadline.async_wait([this, connection, phase](const ErrorCode& cancelled) {
            if (cancelled || connection->phase != phase) return;
            if (phase == Phase::answering) return send(connection, {503, "The manager is not answering.\n"});
            close(connection);
        });
    }

    void read(const Shared& connection) {
        const auto on_bytes = [this, connection](const ErrorCode& error, std::size_t size) {
            connection->received_bytes += size;
            if (error || !connection->socket.is_open() || connection->received_bytes > 64 * limits.header_bytes)
                return close(connection);
            if (connection->phase == Phase::draining) return read(connection);
            connection->unparsed.append(connection->chunk.data(), size);
            parse(connection);
        };
        connection->socket.async_read_some(asio::buffer(connection->chunk), on_bytes);
    }

    void parse(const Shared& connection) {
        ErrorCode error;
        connection->unparsed.erase(0, connection->parser.put(asio::buffer(connection->unparsed), error));
        const std::size_t header_bytes = connection->received_bytes - (error ? 0 : connection->unparsed.size());
        if (error == http::error::header_limit || header_bytes > limits.header_bytes)
            return send(connection, {431, "The request is too large.\n"});
        if (error == http::error::need_more) return read(connection);
        if (error) return send(connection, {400, "That is not a request that this server takes.\n"});

        const auto& request = connection->parser.get();
        if (request.method() != http::verb::get && request.method() != http::verb::head)
            return send(connection, {405, "This server is read-only.\n"});
        if (request.count(http::field::host) != 1) return send(connection, {400, "A request needs one Host header.\n"});
        if (!is_own_host(view_of(request[http::field::host]), hosts)) {
            return send(connection, {403,
                                     "This page is not served under that name. Use its address, or add the name "
                                     "to `hosts` in the [status] section of the manager's config.\n"});
        }
        enter(connection, Phase::answering);
        handler(parse_target(view_of(request.target())),
                [weak = weak_from_this(), id = connection->id](HttpResponse response) {
                    if (const auto self = weak.lock()) self->deliver(id, std::move(response));
                });
    }

    // This may be called from any thread.
    void deliver(std::uint64_t id, HttpResponse response) {
        asio::post(io, [this, id, response = std::move(response)] {
            const auto found = connections.find(id);
            if (found != connections.end() && found->second->phase == Phase::answering) send(found->second, response);
        });
    }

    void send(const Shared& connection, const HttpResponse& response) {
        const bool is_head = connection->parser.get().method() == http::verb::head;
        connection->response =
            fmt::format("HTTP/1.1 {} {}\r\nContent-Type: {}\r\nContent-Length: {}\r\n{}\r\n{}", response.status,
                        view_of(http::obsolete_reason(http::int_to_status(response.status))), response.type,
                        response.body.size(), fixed_headers, is_head ? std::string_view() : response.body);
        enter(connection, Phase::writing);
        asio::async_write(connection->socket, asio::buffer(connection->response),
                          [this, connection](ErrorCode error, std::size_t) {
                              // Closing with bytes unread would reset the connection and could lose the response, so
                              // the rest is read first.
                              if (!error) connection->socket.shutdown(tcp::socket::shutdown_send, error);
                              if (error) return close(connection);
                              connection->response = {};
                              enter(connection, Phase::draining);
                              read(connection);
                          });
    }

    void run() {
        while (!io.stopped()) {
            try {
                io.run();
            } catch (...) {
                base::log_warning("the status page: {}", base::current_error().what());
            }
        }
    }

    std::vector<std::string> hosts;
    Handler handler;
    HttpLimits limits;
    asio::io_context io{1};
    tcp::acceptor acceptor{io};
    std::map<std::uint64_t, Shared> connections;  // oldest first
    std::uint64_t last_id = 0;
};

HttpServer::HttpServer(const net::Address& address, std::vector<std::string> hosts, Handler handler, HttpLimits limits)
    : state_(std::make_shared<State>()), address_(address) {
    state_->hosts = std::move(hosts);
    state_->handler = std::move(handler);
    state_->limits = limits;
    try {
        const tcp::endpoint endpoint(asio::ip::make_address(net::resolve(address).host), address.port);
        state_->acceptor = tcp::acceptor(state_->io, endpoint);
        address_.port = state_->acceptor.local_endpoint().port();
    } catch (const boost::system::system_error& error) {
        base::fail(base::Code::failed, "cannot listen on {}: {}", address.text(), error.code().message());
    }
    state_->accept();
    thread_ = base::start_thread([state = state_.get()] { state->run(); });
}

HttpServer::~HttpServer() {
    state_->io.stop();
    thread_.join();
}

}  // namespace ckpt::monitor
