#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include <future>

#include "adr/owner/pause_socket.h"
#include "common/base/result.h"
#include "schemas/owner.h"
#include "tests/support/errors.h"
#include "tests/unit/adr/owner/monitor_fixture.h"

namespace ckpt::adr::owner {
namespace {

using namespace std::chrono_literals;
using base::Code;
using tests::fails_with;

constexpr const char* paused = "paused by its owner";

class OwnerPause : public MonitorFixture {
protected:
    OwnerPause() {
        config.dedicated = true;
        config.socket = folder / "owner.sock";
        folder.write("proc/sys/kernel/random/boot_id", "this-boot\n");
    }

    PauseAnswer ask(const PauseRequest& request) {
        auto answer = std::async(std::launch::async, [&] { return ask_node(config.socket, request); });
        eventually([&] { return answer.wait_for(0s) == std::future_status::ready; });
        return answer.get();
    }

    // Returns the error's code, or 0.
    int ask_from_child(const PauseRequest& request) {
        const pid_t child = ::fork();
        if (child == 0) {
            const auto answer = base::capture([&] { return ask_node(config.socket, request); });
            ::_exit(answer.ok() ? 0 : static_cast<int>(answer.error().code()));
        }
        int status = 0;
        bool ended = false;
        eventually([&] { return ended = ended || ::waitpid(child, &status, WNOHANG) == child; });
        return WEXITSTATUS(status);
    }

    base::File open_socket(decltype(::connect)* operation) {
        base::File link(::socket(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK, 0), "a socket");
        sockaddr_un address{.sun_family = AF_UNIX, .sun_path = {}};
        config.socket.native().copy(address.sun_path, sizeof address.sun_path - 1);
        EXPECT_EQ(operation(link.descriptor(), reinterpret_cast<sockaddr*>(&address), sizeof address), 0);
        return link;
    }

    void start_with_record(const schemas::PauseRecord& record) {
        folder.write("pause", encode(record));
        start();
    }
};

TEST_F(OwnerPause, IsAnsweredOnlyAfterTheNodeHasReacted) {
    start();
    EXPECT_EQ(ask({true}).reason, paused);
    EXPECT_EQ(changes, 1);
    EXPECT_FALSE(ask({false}).busy);
    EXPECT_FALSE(ask({false}).busy);
    EXPECT_EQ(changes, 2);
}

TEST_F(OwnerPause, OutlastsARestartAndSoDoesItsEnd) {
    start();
    for (const PauseRequest& request : {PauseRequest{true}, PauseRequest{true, 2h}, PauseRequest{false}}) {
        ask(request);
        start();
        EXPECT_EQ(monitor->verdict().busy, request.paused);
    }
}

TEST_F(OwnerPause, RunsOut) {
    start();
    ask({true});
    EXPECT_TRUE(ask({true, 20ms}).busy);
    EXPECT_TRUE(becomes(""));
    start();
    EXPECT_FALSE(monitor->verdict().busy);
}

TEST_F(OwnerPause, GoesByTheWallClockOnlyAfterAReboot) {
    const std::int64_t in_an_hour_ms = base::unix_ms() + 3'600'000;
    start_with_record({1, "this-boot", 1, in_an_hour_ms});
    EXPECT_FALSE(monitor->verdict().busy);
    start_with_record({1, "earlier-boot", 1, in_an_hour_ms});
    EXPECT_TRUE(monitor->verdict().busy);
    start_with_record({1, "earlier-boot", in_an_hour_ms, 1});
    EXPECT_FALSE(monitor->verdict().busy);
}

TEST_F(OwnerPause, StandsWhenItsRecordIsDamaged) {
    folder.write("pause", "?");
    start();
    EXPECT_EQ(monitor->verdict().reason, paused);
    EXPECT_FALSE(ask({false}).busy);
}

TEST_F(OwnerPause, TakesEffectWithAWarningWhenItCannotBeRemembered) {
    monitor.emplace(loop, config, folder / "missing", [] {});
    const PauseAnswer answer = ask({true});
    EXPECT_TRUE(answer.busy);
    EXPECT_THAT(answer.warning, testing::HasSubstr("only until the node restarts"));
}

TEST_F(OwnerPause, CannotBeEndedOrShortenedByARank) {
    config.sources.proc = "/proc";
    start();
    EXPECT_EQ(ask_from_child({true}), 0);
    EXPECT_EQ(ask_from_child({false}), static_cast<int>(Code::denied));
    EXPECT_EQ(ask_from_child({true, 1ms}), static_cast<int>(Code::denied));
    EXPECT_EQ(monitor->verdict().reason, paused);
}

TEST_F(OwnerPause, SaysWhenTheNodeIsNotRunning) {
    EXPECT_THAT([&] { ask({true}); }, fails_with(Code::unavailable, "not running"));
    open_socket(::bind);  // what a killed node leaves
    EXPECT_THAT([&] { ask({true}); }, fails_with(Code::unavailable, "not running"));
    start();
    EXPECT_TRUE(ask({true}).busy);
}

TEST_F(OwnerPause, IsOpenToEveryUserAtAPathOfAnyLength) {
    config.socket = folder / std::string(200, 'd') / "owner.sock";
    start();
    EXPECT_TRUE(ask({true}).busy);
    EXPECT_EQ(std::filesystem::status(config.socket).permissions(), std::filesystem::perms{0666});
}

TEST_F(OwnerPause, NeverTakesAnotherNodesSocketOrDeletesAFile) {
    start();
    const auto start_another = [&] { Monitor(loop, config, folder.path(), [] {}); };
    EXPECT_THAT(start_another, fails_with(Code::conflict, "in use"));
    config.socket_is_default = true;
    EXPECT_NO_THROW(start_another());
    EXPECT_TRUE(ask({true}).busy);

    config.socket = folder.write("notes", "mine");
    config.socket_is_default = false;
    EXPECT_THAT(start_another, fails_with(Code::invalid, "not a socket"));
}

TEST_F(OwnerPause, GetsThroughPastSilentAndGarbledConnections) {
    start();
    std::vector<base::File> links;
    for (int i = 0; i < 40; ++i) {
        links.push_back(open_socket(::connect));
        if (i % 4 == 0) links.back().write(base::bytes_of(tests::random_bytes(1 + i * 500, i)));
        loop.poll();
    }
    EXPECT_EQ(changes, 0);
    EXPECT_TRUE(ask({true}).busy);
}

}  // namespace
}  // namespace ckpt::adr::owner
