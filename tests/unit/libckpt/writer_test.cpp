// The writer against a manager that answers as each test tells it to.
#include "libckpt/store/writer.h"

#include <atomic>
#include <mutex>
#include <thread>

#include "common/net/rpc/server.h"
#include "tests/support/command.h"
#include "tests/support/errors.h"

namespace ckpt::store {
namespace {

using namespace std::chrono_literals;
using base::Code;
using testing::ElementsAre;
using testing::HasSubstr;
using tests::fails_with;

class Writing : public testing::Test {
protected:
    Writing() {
        answer<schemas::ClaimJob>([](const auto&) { return schemas::ClaimJob::Reply{.attempt = 3, .sequence = 6}; });
        answer<schemas::RenewLease>([this](const schemas::RenewLease& request) {
            const std::lock_guard lock(mutex);
            last_renewal = request;
            return schemas::RenewLease::Reply{};
        });
    }
    ~Writing() override {
        session.reset();
        loop.stop();
        if (manager.joinable()) manager.join();
    }

    // Call it before start(). The handler runs on the manager's thread.
    template <typename Request, typename Handler>
    void answer(Handler handler) {
        server.answer<Request>({schemas::Role::user},
                               [handler](const net::Caller&, const Request& request) { return handler(request); });
    }

    Writer start(WriterOptions options = {}) {
        manager = std::thread([this] { loop.run(); });
        session.emplace(net::ClusterAccess{identity, {server.address().text(), identity.keys.public_key}}, 0s);
        options.job = "job";
        return {*session, options};
    }

    // Its parts have no segments, so that a copy of it goes straight to the commit.
    static schemas::CheckpointRecord empty_checkpoint() {
        return {.save = {"original", 1, 7}, .ranks = 2, .parts = {{.rank = 0}, {.rank = 1}}};
    }

    // The reason that the manager is given for the abort of that save.
    std::string abort_of(std::uint64_t sequence) {
        std::string reason;
        EXPECT_TRUE(tests::eventually([&] {
            const std::lock_guard lock(mutex);
            reason = last_renewal.failure;
            return last_renewal.failed_sequence == sequence;
        }));
        return reason;
    }

    static void add_nothing(PartWriter& /*part*/) {}

    base::EventLoop loop;
    net::Identity identity{net::KeyPair::generate(), true};
    net::Server server{loop, identity, {"127.0.0.1", 0}, [](const auto&, const auto& admit) {
                           admit(schemas::Member{schemas::Role::user});
                       }};
    std::thread manager;
    std::optional<Session> session;
    std::mutex mutex;
    schemas::RenewLease last_renewal;
    std::atomic<unsigned> requests = 0;
};

TEST_F(Writing, EndsAndAbortsWhenTheManagerNeverCommits) {
    answer<schemas::FinishPart>([this](const auto&) {
        ++requests;
        return schemas::FinishPart::Reply{};
    });
    Writer writer = start({.commit_timeout = 300ms});
    EXPECT_THAT([&] { writer.save_copy(empty_checkpoint(), nullptr); },
                fails_with(Code::unavailable, "did not commit"));
    EXPECT_THAT(abort_of(7), HasSubstr("did not commit"));
    EXPECT_LE(requests, 2 * 4);  // it pauses between rounds
}

TEST_F(Writing, SendsEveryPartAgainToAManagerThatHasReloaded) {
    std::vector<unsigned> ranks;
    answer<schemas::FinishPart>([&](const schemas::FinishPart& part) {
        const std::lock_guard lock(mutex);
        ranks.push_back(part.part.rank);
        if (ranks.size() == 2) base::fail(Code::try_again, "reloading");
        return schemas::FinishPart::Reply{.version = ranks.size() == 5 ? 9U : 0U};
    });
    EXPECT_EQ(start().save_copy(empty_checkpoint(), nullptr).version, 9);
    const std::lock_guard lock(mutex);
    EXPECT_THAT(ranks, ElementsAre(0, 1, 1, 0, 1));
}

TEST_F(Writing, ReportsWhatAManagerThatCannotWriteSaysAndNumbersTheNextSaveAnew) {
    answer<schemas::PlaceSegment>([](const schemas::PlaceSegment& request) -> schemas::PlaceSegment::Reply {
        base::fail(request.save.sequence == 7 ? Code::no_space : Code::damaged, "trouble with save {} of attempt {}",
                   request.save.sequence, request.save.attempt);
    });
    Writer writer = start();
    EXPECT_THAT([&] { writer.save(add_nothing); }, fails_with(Code::no_space, "save 7 of attempt 3"));
    EXPECT_THAT(abort_of(7), HasSubstr("save 7"));
    EXPECT_THAT([&] { writer.save(add_nothing); }, fails_with(Code::damaged, "save 8 of attempt 3"));
    EXPECT_THAT(abort_of(8), HasSubstr("save 8"));
}

TEST_F(Writing, AbortsWhenTheContentCannotBeRead) {
    Writer writer = start();
    const auto unreadable = [](PartWriter&) { base::fail(Code::failed, "the file changed"); };
    EXPECT_THAT([&] { writer.save(unreadable); }, fails_with(Code::failed, "the file changed"));
    EXPECT_EQ(abort_of(7), "the file changed");
}

TEST_F(Writing, EndsWhenTheManagerKeepsOfferingANodeThatFails) {
    // The node is the manager's own server, which refuses a fragment.
    const schemas::Location node{base::StoreId::random(), "node-0", server.address().text(), identity.keys.public_key};
    answer<schemas::PlaceSegment>([node](const auto&) {
        return schemas::PlaceSegment::Reply{
            base::SegmentId::random(), segment::to_record(coding::parse_scheme("replica:1")), {node}};
    });
    std::vector<std::string> warnings;
    Writer writer = start({.warn = [&](const std::string& warning) { warnings.push_back(warning); }});
    for (int save = 0; save < 2; ++save)
        EXPECT_THAT([&] { writer.save(add_nothing); }, fails_with(Code::unavailable, "node-0 did not take"));
    EXPECT_THAT(warnings, ElementsAre(HasSubstr("node-0")));  // not again while it recurs
}

TEST_F(Writing, FindsOutLaterThatASaveWithNoAnswerWasCommitted) {
    answer<schemas::FinishPart>(
        [](const auto&) -> schemas::FinishPart::Reply { base::fail(Code::unreachable, "no answer"); });
    answer<schemas::OpenCheckpoint>([this](const auto&) {
        const std::uint64_t sequence = 6 + requests++;
        return schemas::OpenCheckpoint::Reply{.checkpoint = {.save = {"job", 3, sequence}, .version = sequence + 10}};
    });
    Writer writer = start();
    EXPECT_EQ(writer.recheck_last_save(), std::nullopt);
    EXPECT_THAT([&] { writer.save_copy(empty_checkpoint(), nullptr); }, fails_with(Code::unreachable, "no answer"));
    EXPECT_EQ(writer.recheck_last_save(), std::nullopt);  // the newest version is still the save before
    EXPECT_EQ(writer.recheck_last_save(), 17);
}

}  // namespace
}  // namespace ckpt::store
