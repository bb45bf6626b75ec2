// A real agent and real processes, under a manager that the test plays.
#include "em/agent/agent.h"

#include <gmock/gmock.h>

#include "common/net/rpc/server.h"
#include "tests/support/scratch.h"

namespace ckpt::em {
namespace {

using namespace std::chrono_literals;
using schemas::RankState;
using schemas::Role;

base::Path executable(const base::Path& file) {
    std::filesystem::permissions(file, std::filesystem::perms::owner_all);
    return file;
}

class Agents : public testing::Test {
protected:
    Agents() {
        server.accept<schemas::AwaitOrders>({Role::node}, [this](const auto& in) { awaiting = in.responder; });
        server.answer<schemas::ReportRanks>({Role::node}, [this](const auto&, const auto& in) { return take(in); });
    }

    // Job "blocked" has a reader that never reads.
    schemas::ReportRanks::Reply take(const schemas::ReportRanks& request) {
        schemas::ReportRanks::Reply reply;
        for (const schemas::RankReport& report : request.ranks) {
            if (report.key.job == "blocked") {
                reply.deferred.push_back(report.key);
                deferred_ranks.insert(report.key.rank);
            } else if (report.state != RankState::running) {
                ends.push_back(report);
            }
        }
        return reply;
    }

    void order(const std::string& job, unsigned rank, const std::string& script) {
        orders.push_back({.key = {job, 1, rank},
                          .spec = {job, 100, "/bin/sh", {"sh", "-c", script}},
                          .credential = identity.keys.secret_key,
                          .size = 100});
    }
    void send_orders() {
        loop.run_until([&] { return awaiting.has_value(); });
        std::exchange(awaiting, {})->reply({base::Digest::random(), orders});
    }
    bool run_until(const std::function<bool()>& done) { return loop.run_until(done, base::now() + 60s); }

    base::EventLoop loop;
    net::Identity identity{net::KeyPair::generate(), true};
    net::Server server{
        loop, identity, {"127.0.0.1", 0}, [](const auto&, const auto& answer) { answer(schemas::Member{Role::node}); }};
    net::Client client{loop, identity};
    tests::ScratchFolder scratch;
    // It has nothing to fetch, and drops the three arguments before the rank's own.
    base::Path stager = executable(scratch.write("stager", "#!/bin/sh\nshift 3; exec \"$@\"\n"));
    Agent agent{client,
                {identity, {server.address().text(), identity.keys.public_key}},
                {.work_folder = scratch.path(), .stager = stager},
                base::BootId::random()};

    std::optional<net::Responder<schemas::AwaitOrders>> awaiting;
    std::vector<schemas::RankOrder> orders;
    std::set<unsigned> deferred_ranks;
    std::vector<schemas::RankReport> ends;
};

TEST_F(Agents, ReportEveryRankWhileOthersAreDeferredWithMuchOutput) {
    constexpr unsigned blocked = 70;
    for (unsigned rank = 1; rank <= blocked; ++rank) order("blocked", rank, rank <= 6 ? "exec yes" : "echo");
    send_orders();
    ASSERT_TRUE(run_until([&] { return deferred_ranks.size() == blocked; }));

    order("other", 1, "exit 3");
    send_orders();
    ASSERT_TRUE(run_until([&] { return !ends.empty(); }));
    EXPECT_EQ(ends[0].exit_code, 3);
}

TEST_F(Agents, RunARankOnceHoweverOftenItIsOrdered) {
    order("heat", 1, "exit 1");
    send_orders();
    ASSERT_TRUE(run_until([&] { return !ends.empty(); }));
    order("heat", 2, "exec sleep 600");
    send_orders();
    orders[1].stop = true;
    send_orders();
    ASSERT_TRUE(run_until([&] { return ends.back().key.rank == 2; }));
    EXPECT_EQ(ends.size(), 2);
    EXPECT_EQ(ends.back().state, RankState::stopped);
}

TEST_F(Agents, SayWhyARankDidNotStart) {
    order("heat", 1, "");
    std::filesystem::remove(stager);
    send_orders();
    ASSERT_TRUE(run_until([&] { return !ends.empty(); }));
    EXPECT_EQ(ends[0].state, RankState::not_started);
    EXPECT_THAT(ends[0].detail, testing::HasSubstr("stager: No such file"));
}

}  // namespace
}  // namespace ckpt::em
