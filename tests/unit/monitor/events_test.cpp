#include <gtest/gtest.h>

#include <future>

#include "common/base/job_names.h"
#include "monitor/event_recorder.h"
#include "monitor/event_writer.h"
#include "monitor/verdict.h"
#include "tests/support/scratch.h"

namespace ckpt::monitor {
namespace {

using namespace std::chrono_literals;
using schemas::Event;
using schemas::ListEvents;
using schemas::NodeState;
using Texts = std::vector<std::string>;

Texts texts_of(const std::vector<Event>& events) {
    Texts texts;
    for (const Event& event : events) texts.push_back(event.text);
    return texts;
}

std::vector<Event> numbered(const std::string& kind, int count) {
    std::vector<Event> events;
    events.reserve(count);
    for (int i = 1; i <= count; ++i)
        events.push_back({.unix_ms = i, .kind = kind, .job = "job", .text = std::to_string(i)});
    return events;
}

TEST(EventLog, KeepsTheNewestOfEachKindAcrossRestarts) {
    const tests::ScratchFolder folder;
    EventLog(folder / "events.db", 3).append(std::vector<Event>{{.kind = "job.failed", .text = "rare"}});
    EventLog(folder / "events.db", 3).append(numbered("save.committed", 100));
    EventLog log(folder / "events.db", 3);
    log.append(numbered("save.committed", 1));
    EXPECT_EQ(texts_of(log.list({.limit = 10}).events), (Texts{"rare", "99", "100", "1"}));

    log.append(
        std::vector<Event>{{.kind = "job.failed", .text = std::string(999, 'a') + "é" + std::string(5000, 'b')}});
    EXPECT_EQ(log.list({.limit = 1}).events.at(0).text, std::string(999, 'a') + "...");
}

TEST(EventLog, FiltersByEachFieldAndByOwner) {
    EventLog log(":memory:");
    const std::int64_t now = base::unix_ms();
    log.append(
        std::vector<Event>{{0, now - 7'200'000, "node.offline", schemas::Severity::warning, "", "", "n1", 0, "a"},
                           {0, now, "job.started", {}, "heat\xff", "ada", "", 0, "b"},
                           {0, now, "repair.done", {}, "cg", "bob", "n1", 0, "c"},
                           {0, now, "repair.done", {}, "", "bob", "n2", 0, "d"}});
    const auto found = [&](ListEvents request, const std::optional<std::string>& owner = {}) {
        request.limit = 10;
        return texts_of(log.list(request, owner).events);
    };
    EXPECT_EQ(found({.job = "heat\xff"}), Texts{"b"});
    EXPECT_EQ(found({.node = "n1"}), (Texts{"a", "c"}));
    EXPECT_EQ(found({.kinds = {"node.offline", "job.started"}}), (Texts{"a", "b"}));
    EXPECT_EQ(found({.least_severity = schemas::Severity::warning}), Texts{"a"});
    EXPECT_EQ(found({.within_ms = 3'600'000}), (Texts{"b", "c", "d"}));
    EXPECT_EQ(found({}, "bob"), Texts{"c"});
    EXPECT_EQ(found({.job = "cg"}, "ada"), Texts{});
    EXPECT_EQ(found({}, ""), Texts{});
}

TEST(EventLog, IsPagedInBothDirectionsWithNoGapOrRepeat) {
    EventLog log(":memory:");
    log.append(numbered("save.committed", 2500));
    for (const bool onwards : {false, true}) {
        std::vector<Event> all;
        for (ListEvents::Reply reply{.more = true}; reply.more;) {
            reply = log.list({.limit = UINT32_MAX, .cursor = reply.cursor, .onwards = onwards});
            EXPECT_LE(reply.events.size(), EventLog::most_per_reply);
            all.insert(onwards ? all.end() : all.begin(), reply.events.begin(), reply.events.end());
        }
        EXPECT_EQ(texts_of(all), texts_of(numbered("", 2500)));
    }
    EXPECT_EQ(texts_of(log.list({.limit = 1, .cursor = 9999, .onwards = true}).events), Texts{"1"}) << "of a lost log";
}

TEST(EventLog, ThinsAHistoryButKeepsWhatIsRare) {
    EventLog log(":memory:");
    log.append(numbered("save.committed", 1000));
    log.append(std::vector<Event>{{.unix_ms = 300, .kind = "job.restarted", .job = "job", .text = "rare"}});
    EXPECT_EQ(texts_of(log.history("job", 4)), (Texts{"250", "500", "750", "1000", "rare"}));
}

TEST(EventWriter, SetsADamagedFileAside) {
    const tests::ScratchFolder folder;
    folder.write("events.db", tests::random_bytes(10'000));
    EventWriter(folder / "events.db").record({.kind = "job.failed", .text = "new"});
    EXPECT_EQ(base::read_file(folder / "events.db.damaged"), tests::random_bytes(10'000));
    EXPECT_EQ(texts_of(EventLog(folder / "events.db").list({.limit = 10}).events), Texts{"new"});
}

TEST(EventWriter, SetsAsideAFileThatIsDamagedOnlyAmongItsRows) {
    const tests::ScratchFolder folder;
    EventLog(folder / "events.db").append(std::vector<Event>{{.kind = "job.failed", .text = "the only row"}});
    std::string bytes = base::read_file(folder / "events.db");
    constexpr std::size_t page_bytes = 4096;
    bytes.at(bytes.find("the only row") / page_bytes * page_bytes) = '\x7f';
    folder.write("events.db", bytes);
    EventWriter(folder / "events.db").record({.kind = "job.failed", .text = "new"});
    EXPECT_TRUE(std::filesystem::exists(folder / "events.db.damaged"));
    EXPECT_EQ(texts_of(EventLog(folder / "events.db").list({.limit = 10}).events), Texts{"new"});
}

TEST(EventWriter, NeverWaitsForItsDiskAndOwnsUpToWhatItDrops) {
    const tests::ScratchFolder folder;
    {
        std::promise<void> stall;
        EventWriter writer(folder / "events.db");
        writer.read([until = stall.get_future().share()](EventLog&) { until.wait(); });
        for (const Event& event : numbered("save.committed", 10'007)) writer.record(event);
        stall.set_value();
    }
    EXPECT_EQ(texts_of(EventLog(folder / "events.db").list({.limit = 2}).events),
              (Texts{"10000", "7 events could not be written to this log"}));
}

class Chronicled : public testing::Test {
protected:
    Texts news() { return texts_of(std::exchange(events, {})); }

    std::vector<Event> events;
    base::Time now{};
    EventRecorder recorder{[this](Event event) { events.push_back(std::move(event)); }, [this] { return now; }};
};

TEST_F(Chronicled, NodesAreNewsOnlyWhenTheyChange) {
    schemas::NodeReport report{base::BootId::random(), base::StoreId::random()};
    recorder.know_node("old", report);
    recorder.on_node("old", NodeState::idle, "", report);
    recorder.on_node("never", NodeState::offline, "it has never reported", {});
    EXPECT_EQ(news(), Texts{});

    recorder.on_node("old", NodeState::busy, "in use", report);
    recorder.on_node("old", NodeState::busy, "in use", report);
    recorder.on_node("old", NodeState::offline, "it went silent", report);
    recorder.on_node("old", NodeState::idle, "", report);
    report = {base::BootId::random(), base::StoreId::random()};
    recorder.on_node("old", NodeState::idle, "", report);
    EXPECT_EQ(news(), (Texts{"old is busy: in use", "old is offline: it went silent", "old is back, and is idle",
                             "old has restarted, and is idle",
                             "old has another data folder than before: it was wiped, replaced, or is not mounted"}));
}

TEST_F(Chronicled, RepairsAreAddedUpButNotHeldBackForLong) {
    for (int second = 0; second < 70; ++second, now += 1s) {
        recorder.on_repair({"heat", "ada"}, 1, "n1", "n2", "");
        recorder.flush();
    }
    EXPECT_EQ(news(), Texts{"n2 rebuilt 61 fragments of job 'heat', in place of n1"});
    now += 2s;
    recorder.flush();
    EXPECT_EQ(news(), Texts{"n2 rebuilt 9 fragments of job 'heat', in place of n1"});
}

TEST_F(Chronicled, AJobsOutputCountsAsTheJobs) {
    const OwnedJob output{base::OutputName{"heat", 1, 0}.text(), "ada"};
    recorder.on_commit(output, 1, 10);
    recorder.on_failed_save(output, "full");
    EXPECT_EQ(events.at(0).job, "heat");
    EXPECT_EQ(news(), Texts{"a save of the output of rank 0 of job 'heat' failed: full"});
}

TEST_F(Chronicled, ARiskIsToldOnceAndSoIsItsEnd) {
    for (const int can_lose : {1, 0, 0, -1, 1, 1}) {
        const schemas::ClusterStatus status{
            .jobs = {{.name = "heat", .checkpoints = {{.version = 3, .missing_nodes = {"n1"}, .can_lose = can_lose}}}}};
        recorder.on_verdict(status, judge(status));
    }
    EXPECT_EQ(news(), (Texts{"job 'heat' cannot lose another node: version 3 lacks its fragments on n1",
                             "job 'heat' cannot be restored: version 3 needs 1 more of n1",
                             "version 3 of job 'heat' can be restored, and can lose 1 node"}));
}

}  // namespace
}  // namespace ckpt::monitor
