#include <gtest/gtest.h>

#include <atomic>
#include <list>

#include "monitor/service/http_server.h"
#include "tests/support/command.h"
#include "tests/unit/monitor/http_client.h"

namespace ckpt::monitor {
namespace {

using namespace std::chrono_literals;
using tests::http_exchange;
using tests::http_get;
using tests::HttpConnection;

// It echoes the parameter `say`, and never answers /hold.
struct EchoServer {
    explicit EchoServer(HttpLimits limits = {.patience = 1h})
        : server(
              {"127.0.0.1", 0}, {"grid.example.org"},
              [this](const HttpRequest& request, const HttpServer::Respond& respond) {
                  ++requests;
                  if (request.path != "/hold")
                      respond({200, request.query.contains("say") ? request.query.at("say") : "-"});
              },
              limits) {}

    std::atomic<int> requests = 0;
    HttpServer server;
    std::uint16_t port = server.address().port;
};

TEST(Http, DecodesTheQueryAndSendsAStrictPolicy) {
    const EchoServer echo;
    const tests::HttpAnswer answer = http_get(echo.port, "/?a&say=%3Cb%3e+%ff%26%zz%4&b=");
    EXPECT_EQ(answer.status, 200);
    EXPECT_EQ(answer.body, "<b> \xff&%zz%4");
    EXPECT_NE(answer.headers.find("Content-Security-Policy: default-src 'none';"), std::string::npos);
    EXPECT_EQ(answer.headers.find("unsafe"), std::string::npos);

    const tests::HttpAnswer head = http_exchange(echo.port, "HEAD /?say=four HTTP/1.1\r\nHost: localhost\r\n\r\n");
    EXPECT_NE(head.headers.find("Content-Length: 4\r\n"), std::string::npos);
    EXPECT_EQ(head.body, "");
}

TEST(Http, AnswersOnlyUnderItsOwnNames) {
    const EchoServer echo;
    for (const char* host :
         {"localhost", "LocalHost:9", "127.0.0.1:7472", "[::1]:7472", "192.0.2.7", "Grid.Example.org:443"})
        EXPECT_EQ(http_get(echo.port, "/", host).status, 200) << host;
    for (const char* host :
         {"other.example", "localhost.other.example", "127.0.0.1.other.example:7472", "example.org", ""})
        EXPECT_EQ(http_get(echo.port, "/", host).status, 403) << host;
    EXPECT_EQ(http_exchange(echo.port, "GET / HTTP/1.0\r\n\r\n").status, 400);
    EXPECT_EQ(http_exchange(echo.port, "GET / HTTP/1.1\r\nHost: localhost\r\nHost: other.example\r\n\r\n").status, 400);
    EXPECT_EQ(echo.requests, 6);
}

TEST(Http, RefusesWritesNonsenseAndLargeRequests) {
    const EchoServer echo;
    EXPECT_EQ(http_exchange(echo.port, "POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 2\r\n\r\nhi").status,
              405);
    EXPECT_EQ(http_exchange(echo.port, "DELETE / HTTP/1.1\r\nHost: localhost\r\n\r\n").status, 405);
    EXPECT_EQ(http_exchange(echo.port, "\x16\x03\x01 no HTTP\r\n\r\n").status, 400);
    EXPECT_EQ(http_get(echo.port, "/" + std::string(20'000, 'a')).status, 431);
    std::string many = "GET / HTTP/1.1\r\nHost: localhost\r\n";
    while (many.size() < 20'000) many += "Filler: 0123456789\r\n";
    EXPECT_EQ(http_exchange(echo.port, many).status, 431);
    EXPECT_EQ(echo.requests, 0);
    EXPECT_EQ(http_get(echo.port, "/?say=" + std::string(10'000, 'a')).body.size(), 10'000);
}

TEST(Http, HangsUpOnAClientThatNeverFinishes) {
    const EchoServer echo({.patience = 50ms});
    EXPECT_EQ(http_exchange(echo.port, "GET / HTTP/1.1\r\nHost: loc").status, 0);
}

TEST(Http, SaysSoWhenTheManagerDoesNotAnswer) {
    const EchoServer echo({.patience = 200ms});
    // On a loaded machine the request itself may come too late.
    EXPECT_TRUE(tests::eventually([&] { return http_get(echo.port, "/hold").status == 503; }));
}

TEST(Http, LetsNoSilentClientsKeepOthersOut) {
    const EchoServer echo({.connections = 4, .patience = 1h});
    std::list<HttpConnection> silent;
    for (int i = 0; i < 10; ++i) silent.emplace_back(echo.port);
    EXPECT_EQ(http_get(echo.port, "/").status, 200);
    EXPECT_EQ(silent.front().receive().status, 0);
}

TEST(Http, TakesNoMoreRequestsThanItsLimitWhileTheManagerIsStuck) {
    const EchoServer echo({.connections = 2, .patience = 1h});
    std::list<HttpConnection> held;
    for (int i = 0; i < 2; ++i) held.emplace_back(echo.port).send("GET /hold HTTP/1.1\r\nHost: localhost\r\n\r\n");
    ASSERT_TRUE(tests::eventually([&] { return echo.requests == 2; }));
    EXPECT_EQ(http_get(echo.port, "/").status, 0);
}

}  // namespace
}  // namespace ckpt::monitor
