// What a home sends, repairs and tells its peers, and when.
#include "federation/records/peer_access.h"
#include "federation/send/sync_plan.h"
#include "federation/send/transfer_plan.h"
#include "tests/support/errors.h"
#include "tests/unit/federation/sample_records.h"

namespace ckpt::federation {
namespace {

using namespace std::chrono_literals;

class Sending : public testing::Test {
protected:
    Sending() {
        const schemas::Terms terms{base::MiB, parse_rights("all")};
        for (const base::PublicKey& host : hosts) records[host] = {{"host", "", host}, terms, terms};
    }

    // Gives the catalog a version of one new segment.
    base::SegmentId commit(std::uint64_t version) {
        const auto segment = base::SegmentId::random();
        catalog[version] = checkpoint_of(version, {segment});
        job.scheme = "ida:16+16";
        job.due = version;
        return segment;
    }

    TransferPlan plan(bool is_stuck = false) {
        const auto checkpoint = [&](std::uint64_t version) {
            return catalog.contains(version) ? std::optional(catalog.at(version)) : std::nullopt;
        };
        const auto segment = [&](const base::SegmentId&) -> std::optional<LocalSegment> {
            if (catalog.empty()) return std::nullopt;
            return LocalSegment{{.shape = spread_over({}).shape}};
        };
        return plan_transfer(job, {checkpoint, segment}, {records, statuses, now}, 2, is_stuck);
    }

    template <typename Request>
    bool asks_for() {
        step = sync.next(records.at(hosts[0]), false, jobs, active, now);
        return std::holds_alternative<Request>(step);
    }

    // Has the first host say, in a survey, that it holds the record at that revision and a parcel that none names.
    base::ParcelId survey_finds_leftover(std::uint64_t revision) {
        const schemas::Holding holding{job.record.lineage, revision, true, {base::ParcelId::random()}};
        EXPECT_TRUE(asks_for<schemas::SurveyHoldings>());
        sync.on_holding(hosts[0], job, &holding, active);
        return holding.parcels[0];
    }

    const std::vector<base::PublicKey> hosts = make_hosts(3);
    base::Time now = base::Time() + 1h;
    std::map<base::PublicKey, schemas::PeerRecord> records;
    PeerStatuses statuses{6h};
    std::map<std::uint64_t, schemas::CheckpointRecord> catalog;
    SyncPlan::Jobs jobs{{"heat", new_home_job("heat")}};
    schemas::HomeJob& job = jobs.at("heat");
    SyncPlan sync{30s};
    SyncPlan::Step step;
    ActiveTransfer active;
};

TEST_F(Sending, FinishesTheVersionThatItHasBegunUnlessThatIsStuck) {
    const base::SegmentId first = commit(1);
    EXPECT_EQ(plan().transfer.value().segment.id, first);
    EXPECT_EQ(job.receipts.size(), 3);
    const base::SegmentId second = commit(2);
    EXPECT_EQ(plan().transfer.value().segment.id, first);
    EXPECT_EQ(plan(true).transfer.value().segment.id, second);
}

TEST_F(Sending, RepairsAroundASilentPeerOnlyAfterTheDelayAndWithinTheQuotas) {
    send_version(job, 1, hosts);
    statuses.on_trouble(hosts[0], "silent", now);
    EXPECT_FALSE(plan().transfer);
    now += 6h;
    EXPECT_EQ(plan().transfer.value().targets.size(), 2);
    for (auto& [key, peer] : records) peer.received.quota_bytes = 1;
    EXPECT_FALSE(plan().transfer);
}

TEST_F(Sending, RepairsTheSegmentWithTheLeastMarginThatCanStillBeRead) {
    send_version(job, 1, std::span(hosts).first(1));
    send_version(job, 2, hosts);
    job.record.segments[1].parcels.resize(1);
    EXPECT_EQ(plan().transfer.value().segment.id, job.record.segments[0].id);
    EXPECT_TRUE(plan().lacks_source);
    catalog[2] = job.record.versions[1].checkpoint;
    EXPECT_EQ(plan().transfer.value().segment.id, job.record.segments[1].id);
}

TEST_F(Sending, ReviewsAllJobsOnlyWhenAPeerChangesOrItsRepairDelayEnds) {
    EXPECT_TRUE(statuses.take_change(now));
    statuses.on_survey(hosts[0], schemas::SurveyHoldings::Reply{.used_bytes = 100}, now);
    EXPECT_FALSE(statuses.take_change(now));
    statuses.on_survey(hosts[0], schemas::SurveyHoldings::Reply{.used_bytes = 50}, now);
    EXPECT_TRUE(statuses.take_change(now));
    statuses.on_trouble(hosts[0], "silent", now);
    EXPECT_TRUE(statuses.take_change(now));
    statuses.on_trouble(hosts[0], "still silent", now + 5h);
    EXPECT_FALSE(statuses.take_change(now + 5h));
    EXPECT_TRUE(statuses.take_change(now + 6h));
    EXPECT_FALSE(statuses.take_change(now + 7h));
}

TEST_F(Sending, JobsTakeTurnsAndOneThatHasFailedWaitsHoweverOftenItChanges) {
    TransferQueue queue(30s);
    queue.add("first", now);
    queue.add("second", now + 1s);
    queue.on_turn_ended("first", now + 2s);
    EXPECT_EQ(queue.pop(now + 2s), "second");
    queue.on_failure("first", "no room", now + 2s);
    queue.add("first", now + 3s);
    EXPECT_EQ(queue.pop(now + 31s), std::nullopt);
    EXPECT_EQ(queue.pop(now + 32s), "first");
    EXPECT_EQ(queue.failure_of("first"), "no room");
    EXPECT_EQ(queue.pop(now + 1h), std::nullopt);
}

TEST_F(Sending, APeerDropsLeftoversOnlyAfterItHasBeenOfferedTheRecordThatOmitsThem) {
    send_version(job, 1, hosts);
    const base::ParcelId leftover = survey_finds_leftover(job.record.revision - 1);
    EXPECT_TRUE(asks_for<SyncPlan::SendRecord>());
    sync.on_refusal(job.record.lineage, base::Code::no_space);
    ASSERT_TRUE(asks_for<schemas::DropParcels>());
    EXPECT_THAT(std::get<schemas::DropParcels>(step).parcels, testing::ElementsAre(leftover));
    EXPECT_TRUE(asks_for<std::monostate>());
}

TEST_F(Sending, APeerWithANewerRecordThanOursIsToldToDropNothing) {
    send_version(job, 1, hosts);
    survey_finds_leftover(job.record.revision + 1);
    EXPECT_TRUE(asks_for<std::monostate>());
}

TEST_F(Sending, AParcelOfTheTransferUnderWayIsNoLeftover) {
    send_version(job, 1, hosts);
    active = {"heat", base::ParcelId::random()};
    const schemas::Holding holding{job.record.lineage, job.record.revision, true, {active.id}};
    EXPECT_TRUE(asks_for<schemas::SurveyHoldings>());
    sync.on_holding(hosts[0], job, &holding, active);
    EXPECT_TRUE(asks_for<std::monostate>());
}

TEST_F(Sending, ARemovedJobIsDroppedOnlyOnceEveryHostHasItsEmptyRecord) {
    send_version(job, 1, hosts);
    remove_versions(job, 0);
    set_receipt(job, {hosts[0], job.record.revision, true});
    EXPECT_TRUE(asks_for<schemas::SurveyHoldings>());
    EXPECT_TRUE(asks_for<std::monostate>());
    for (const base::PublicKey& host : hosts) set_receipt(job, {host, job.record.revision, true});
    sync.review("heat");
    ASSERT_TRUE(asks_for<schemas::DropParcels>());
    EXPECT_TRUE(std::get<schemas::DropParcels>(step).everything);
}

}  // namespace
}  // namespace ckpt::federation
