#include "common/net/rpc/admission.h"

#include <set>

#include "common/net/rpc/client.h"
#include "common/net/rpc/server.h"
#include "schemas/membership.h"
#include "tests/support/errors.h"

namespace ckpt::net {
namespace {

using namespace std::chrono_literals;
using base::Code;
using tests::fails_with;

class Callers : public testing::Test {
protected:
    auto admitting(const std::string& connection) {
        return [=, this] { admission.admit(connection, now); };
    }

    std::set<std::string> closed;
    base::Time now{1h};
    Admission admission{{2, 3}, [this](const std::string& connection) { return !closed.contains(connection); }};
};

TEST_F(Callers, AreHeldToTheRateEachOnTheirOwnConnection) {
    for (int i = 0; i < 3; ++i) admitting("a")();
    now += 999ms;
    EXPECT_THAT(admitting("a"), fails_with(Code::try_again, "3 requests a second"));
    EXPECT_NO_THROW(admitting("b")());
    now += 1ms;
    EXPECT_NO_THROW(admitting("a")());
}

TEST_F(Callers, BeyondTheConnectionsGetInOnlyOnceOthersHaveClosed) {
    for (const char* connection : {"a", "b"}) admitting(connection)();
    EXPECT_THAT(admitting("c"), fails_with(Code::unreachable, "limit of 2 connections"));
    closed = {"a"};
    now += 1s;
    EXPECT_NO_THROW(admitting("c")());
}

TEST(Flood, IsToldToTryAgainAndAPatientCallerGetsThrough) {
    base::EventLoop loop;
    const Identity identity{KeyPair::generate()};
    Server server(loop, identity, {"127.0.0.1", 0},
                  [](const auto&, const auto& answer) { answer(schemas::Member{schemas::Role::user}); });
    server.limit_callers({10, 5});
    server.answer<schemas::Greet>({schemas::Role::user},
                                  [](const auto&, const auto&) { return schemas::Greet::Reply{"hello"}; });
    const Endpoint peer{server.address().text(), identity.keys.public_key};
    Client client(loop, identity);

    std::vector<base::Subscription> calls;
    std::multiset<Code> refusals;
    unsigned answers = 0;
    while (calls.size() < 900) {
        calls.push_back(client.call(peer, schemas::Greet{}, [&](const auto& answer) {
            ++answers;
            if (!answer.ok()) refusals.insert(answer.error().code());
        }));
    }
    loop.run_until([&] { return answers == calls.size(); });
    EXPECT_GT(refusals.size(), 0);
    EXPECT_EQ(refusals.count(Code::try_again), refusals.size());
    EXPECT_EQ(server.requests_taken(), calls.size() - refusals.size());
    EXPECT_EQ(client.ask(peer, schemas::Greet{}).version, "hello");
}

}  // namespace
}  // namespace ckpt::net
