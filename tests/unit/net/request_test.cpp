// Requests over real sockets on loopback.
#include <thread>

#include "common/net/rpc/client.h"
#include "common/net/rpc/link.h"
#include "common/net/rpc/server.h"
#include "schemas/catalog.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace ckpt::net {
namespace {

using namespace std::chrono_literals;
using base::Code;
using schemas::ClaimJob;
using schemas::Role;
using tests::fails_with;

void send_one(Socket& socket, zmq::message_t frame) {
    ASSERT_TRUE(socket.send(std::move(frame)));
}

// The parameter is `insecure`.
class Requests : public testing::TestWithParam<bool> {
protected:
    Requests() { start_server(0); }

    void start_server(std::uint16_t port) {
        server.emplace(loop, server_identity, Address{"127.0.0.1", port}, [this](const auto& key, const auto& answer) {
            answer(schemas::Member{.role = key == user.keys.public_key ? Role::user : Role::stranger});
        });
        server->answer<ClaimJob>({Role::user}, [this](const Caller& caller, const ClaimJob& request) {
            last_caller = caller;
            if (request.job.empty()) base::fail(Code::not_found, "no such job");
            if (request.job == "later" && ++tries < 3) base::fail(Code::try_again, "not yet");
            return ClaimJob::Reply{request.job.size()};
        });
        peer = {server->address().text(), server_identity.keys.public_key};
    }

    void hold_requests() {
        server->accept<ClaimJob>({Role::user}, [this](const Incoming<ClaimJob>& in) { held.push_back(in.responder); });
    }

    // Returns the error of a request that the server holds until `then` runs.
    base::Error error_of_held_request(const base::Task& then) {
        hold_requests();
        std::optional<base::Error> error;
        const auto call = client.call(peer, ClaimJob{}, [&](const auto& answer) { error = answer.error(); });
        loop.run_until([&] { return !held.empty(); });
        then();
        loop.run_until([&] { return error.has_value(); });
        return *error;
    }

    base::EventLoop loop;
    Identity server_identity{KeyPair::generate(), GetParam()};
    Identity user{KeyPair::generate(), GetParam()};
    std::optional<Server> server;
    Endpoint peer;
    Client client{loop, user};
    Caller last_caller;
    std::vector<Responder<ClaimJob>> held;
    int tries = 0;
};
INSTANTIATE_TEST_SUITE_P(Net, Requests, testing::Bool(),
                         [](const auto& info) { return info.param ? "plain" : "curve"; });

TEST_P(Requests, CarryRepliesErrorsAndTheCallersKey) {
    EXPECT_EQ(client.ask(peer, ClaimJob{.job = std::string("a\0\xff", 3)}).attempt, 3);
    EXPECT_EQ(last_caller.key, user.keys.public_key);
    EXPECT_THAT([&] { client.ask(peer, ClaimJob{}); }, fails_with(Code::not_found, "no such job"));
}

TEST_P(Requests, CarryBulkBytesBothWays) {
    server->accept<ClaimJob>({Role::user}, [](const Incoming<ClaimJob>& in) { in.responder.reply({}, in.bulk); });
    const std::string sent = tests::random_bytes(3 * base::MiB + 1);
    std::optional<std::string> received;
    const auto call = client.call(
        peer, ClaimJob{}, [&](const auto& answer) { received = base::text_of(answer.value().bulk.view); },
        base::share(sent));
    loop.run_until([&] { return received.has_value(); });
    EXPECT_TRUE(received == sent);
}

TEST_P(Requests, FromAnUnknownKeyAreRefused) {
    Client stranger(loop, {KeyPair::generate(), GetParam()});
    EXPECT_THAT([&] { stranger.ask(peer, ClaimJob{.job = "a"}); },
                fails_with(Code::denied, GetParam() ? "is not a member" : "refuses the key"));
    EXPECT_TRUE(last_caller.key.empty());
}

TEST_P(Requests, OutsideTheCallersRoleAreRefused) {
    server->answer<ClaimJob>({Role::admin}, [](const Caller&, const ClaimJob&) { return ClaimJob::Reply{}; });
    EXPECT_THAT([&] { client.ask(peer, ClaimJob{}); }, fails_with(Code::denied, "'user' may not"));
}

TEST_P(Requests, FailWhenTheSidesDisagreeOnInsecure) {
    Client other(loop, {user.keys, !GetParam()});
    EXPECT_THAT([&] { other.ask(peer, ClaimJob{.job = "a"}); }, fails_with(Code::unreachable, "insecure"));
    EXPECT_TRUE(is_handshake_failure(base::capture([&] { other.ask(peer, ClaimJob{.job = "a"}); }).error()));
}

TEST_P(Requests, OfAnUnknownKindOrProtocolGetAClearError) {
    EXPECT_THAT([&] { client.ask(peer, schemas::ListCheckpoints{}); },
                fails_with(Code::unknown_request, "older release"));

    std::optional<Message> reply;
    Socket raw(loop, zmq::socket_type::dealer, [&](Frames frames) { reply = parse_frame(std::move(frames[0])); });
    connect(raw.raw(), user, peer);
    for (const std::string garbage : {"", "garbage", "longer garbage"}) send_one(raw, zmq::message_t(garbage));
    send_one(raw, to_frame({{.id = 1}}, {}, 99));
    loop.run_until([&] { return reply.has_value(); });
    EXPECT_THAT(reply->envelope.error_text, testing::HasSubstr("protocol 1 and the caller 99"));
}

TEST_P(Requests, OfAnUnknownKindAreRefusedInTheWordsThatOldClientsLookFor) {
    EXPECT_THAT([&] { client.ask(peer, schemas::ListCheckpoints{}); },
                fails_with(Code::unknown_request, "does not know request"));
}

TEST_P(Requests, ThatAnOldServerRefusesInWordsAloneGetTheirOwnCodes) {
    server->answer<ClaimJob>({Role::user}, [](const Caller&, const ClaimJob& request) -> ClaimJob::Reply {
        throw base::Error(Code::failed, request.job);
    });
    for (const auto& [text, code] :
         {std::pair("the server does not know request 1f; it may be of an older release", Code::unknown_request),
          {"the server speaks protocol 1 and the caller 2; upgrade the older of the two", Code::wrong_protocol},
          {"job 'the server does not know request 1f' has failed", Code::failed}}) {
        const ClaimJob request{.job = text};
        EXPECT_THAT([&] { client.ask(peer, request); }, fails_with(code, text));
    }
}

TEST_P(Requests, ThatTheServerDropsUnansweredFailAtOnce) {
    const base::Error error = error_of_held_request([&] { held.clear(); });
    EXPECT_EQ(error.code(), Code::unreachable);
    EXPECT_THAT(error.what(), testing::HasSubstr("dropped the request"));
    EXPECT_FALSE(is_handshake_failure(error));
}

TEST_P(Requests, MayBeDroppedOnAnotherThread) {
    const base::Error error = error_of_held_request([&] { std::thread([&] { held.clear(); }).join(); });
    EXPECT_THAT(error.what(), testing::HasSubstr("dropped the request"));
}

TEST_P(Requests, AreNotDroppedWhileACopyOfTheirResponderIsLeft) {
    const base::Error error = error_of_held_request([&] {
        const Responder<ClaimJob> copy = held[0];
        held.clear();
        loop.poll();
        copy.fail({Code::not_found, "no such job"});
    });
    EXPECT_EQ(error.code(), Code::not_found);
}

TEST_P(Requests, ThatAreHeldAtShutdownEndWithTheConnection) {
    const base::Error error = error_of_held_request([&] {
        held.clear();
        server.reset();
    });
    EXPECT_THAT(error.what(), testing::HasSubstr("was lost"));
}

TEST_P(Requests, AreRepeatedWhenTheServerSaysToTryAgain) {
    EXPECT_EQ(client.ask(peer, ClaimJob{.job = "later"}).attempt, 5);
    EXPECT_EQ(tries, 3);
}

TEST_P(Requests, FailWhenTheServerIsGone) {
    client.ask(peer, ClaimJob{.job = "a"});
    server.reset();
    EXPECT_THAT([&] { client.ask(peer, ClaimJob{.job = "a"}); }, fails_with(Code::unreachable, peer.address));
}

TEST_P(Requests, EndAtTheirDeadline) {
    hold_requests();
    std::optional<Code> code;
    const auto call = client.call(
        peer, ClaimJob{}, [&](const auto& answer) { code = answer.error().code(); }, {}, 50ms);
    loop.run_until([&] { return code.has_value(); });
    EXPECT_EQ(code, Code::unreachable);
}

TEST_P(Requests, LetTheServerSeeThatTheCallerHasGone) {
    std::optional<Client> caller(std::in_place, loop, user);
    caller->ask(peer, ClaimJob{.job = "a"});
    EXPECT_TRUE(last_caller.is_connected());
    caller.reset();
    bool is_gone = false;
    const auto probe = loop.every(100ms, [&] { is_gone = !last_caller.is_connected(); });
    EXPECT_TRUE(loop.run_until([&] { return is_gone; }, base::now() + 60s));
}

// With several frames to a message, libzmq would abort the process.
TEST_P(Requests, LeaveBothEndsFreeToCloseWithMessagesHalfWritten) {
    for (int round = 0; round < 100; ++round) {
        std::optional<Client> caller(std::in_place, loop, user);
        ASSERT_EQ(caller->ask(peer, ClaimJob{.job = "a"}).attempt, 1);
        for (int probe = 0; probe < 900; ++probe) last_caller.is_connected();
        caller.reset();
        for (int probe = 0; probe < 10 * round; ++probe) last_caller.is_connected();
        start_server(0);
    }
}

TEST_P(Requests, AreAnsweredInOneFrame) {
    server->accept<ClaimJob>({Role::user}, [](const Incoming<ClaimJob>& in) { in.responder.reply({}, in.bulk); });
    Frames reply;
    Socket raw(loop, zmq::socket_type::dealer, [&](Frames frames) { reply = std::move(frames); });
    connect(raw.raw(), user, peer);
    const schemas::Envelope envelope{.id = 1, .kind = ClaimJob::type_id, .caller = user.keys.public_key};
    send_one(raw, to_frame({envelope, encode(ClaimJob{}), base::share(std::string("bulk"))}));
    loop.run_until([&] { return !reply.empty(); });
    ASSERT_EQ(reply.size(), 1);
    EXPECT_EQ(base::text_of(parse_frame(std::move(reply[0])).bulk.view), "bulk");
}

TEST(Records, ThatAreEmptyCutShortOrGarbageAreRefused) {
    const std::string whole = encode(ClaimJob{.job = "heat", .lease = base::LeaseId::random()});
    for (const std::string& bytes : {std::string(), whole.substr(0, whole.size() - 8), tests::random_bytes(64)}) {
        EXPECT_THAT([&] { schemas::decode<ClaimJob>(base::bytes_of(bytes)); }, fails_with(Code::damaged, "record"));
    }
    const std::string shifted = "x" + whole;
    EXPECT_EQ(schemas::decode<ClaimJob>(base::bytes_of(shifted).subspan(1)).job, "heat");
}

}  // namespace
}  // namespace ckpt::net
