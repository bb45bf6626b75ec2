// What a job's home sends, keeps and retires.
#include "federation/records/signed_record.h"
#include "tests/support/errors.h"
#include "tests/unit/federation/sample_records.h"

namespace ckpt::federation {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

class HomeJob : public testing::Test {
protected:
    const std::vector<base::PublicKey> hosts = make_hosts(3);
    schemas::HomeJob job = new_home_job("heat");
};

TEST_F(HomeJob, RetiresAVersionOnlyOnceSeveralPeersHaveTheRecordOfANewerOne) {
    send_version(job, 5, hosts);
    const std::vector<schemas::Receipt> before = job.receipts;
    send_version(job, 10, hosts);
    EXPECT_THAT(versions_to_retire(job, 2, all_present), IsEmpty());
    job.receipts = before;
    set_receipt(job, {hosts[0], job.record.revision, true});
    set_receipt(job, {hosts[1], job.record.revision, false});
    EXPECT_THAT(versions_to_retire(job, 1, all_present), IsEmpty());
    set_receipt(job, {hosts[1], job.record.revision, true});
    EXPECT_THAT(versions_to_retire(job, 1, all_present), ElementsAre(5));
}

TEST_F(HomeJob, KeepsAnOldVersionWhileTheNewerIsOutOfReachOrFrailer) {
    send_version(job, 5, hosts);
    send_version(job, 10, std::span(hosts).first(1));
    for (const base::PublicKey& host : hosts) set_receipt(job, {host, job.record.revision, true});
    EXPECT_THAT(versions_to_retire(job, 1, all_present), IsEmpty());
    EXPECT_THAT(versions_to_retire(job, 1, all_but(hosts[0], Presence::awaited)), IsEmpty());
    place(job.record.segments.back(), hosts);
    EXPECT_THAT(versions_to_retire(job, 1, all_present), ElementsAre(5));
}

TEST_F(HomeJob, SendsASharedSegmentOnceAndFreesItWithItsLastVersion) {
    send_version(job, 1, hosts);
    const schemas::RemoteSegment added = spread_over(hosts);
    const schemas::CheckpointRecord second = checkpoint_of(2, {job.record.segments[0].id, added.id});
    job.sending = 2;
    EXPECT_EQ(next_to_send(job, second, all_present), added.id);
    put_segment(job, added);
    EXPECT_EQ(next_to_send(job, second, all_present), std::nullopt);
    EXPECT_NE(next_to_send(job, second, [](const auto&) { return Presence::awaited; }), std::nullopt);
    add_version(job, second);

    EXPECT_THAT(remove_versions(job, 1), ElementsAre(1));
    EXPECT_EQ(parcels_at(job, hosts[0]).size(), 2);
    remove_versions(job, 0);
    put_segment(job, added);  // a transfer that ends after the removal
    EXPECT_THAT(parcels_at(job, hosts[0]), IsEmpty());
    EXPECT_TRUE(is_empty(job));
}

TEST_F(HomeJob, ASignedRecordCannotBeChanged) {
    const auto secret = base::SecretKey::random();
    std::string bytes = sign_record(job.record, secret);
    EXPECT_EQ(open_record(bytes).record, job.record);
    EXPECT_EQ(open_record(bytes).signer, signer_of(secret));
    EXPECT_NE(signer_of(base::SecretKey::random()), signer_of(secret));
    bytes[bytes.find("heat")] = 'm';
    EXPECT_THAT([&] { open_record(bytes); }, tests::fails_with(base::Code::damaged, "signature"));
}

TEST_F(HomeJob, ARecordThatDoesNotHangTogetherIsRefused) {
    send_version(job, 1, hosts);
    EXPECT_EQ(parse_record(encode(job.record)), job.record);
    const std::map<std::string, void (*)(schemas::RemoteRecord&)> spoilers = {
        {"lacks a segment", [](schemas::RemoteRecord& record) { record.segments.clear(); }},
        {"digest", [](schemas::RemoteRecord& record) { record.segments[0].fragment_digests.pop_back(); }},
        {"names a fragment", [](schemas::RemoteRecord& record) { record.segments[0].parcels[0].fragments[0] = 32; }},
        {"part", [](schemas::RemoteRecord& record) { record.versions[0].checkpoint.ranks = 2; }},
        {"misnumbers", [](schemas::RemoteRecord& record) { record.versions[0].checkpoint.version = 0; }}};
    for (const auto& [message, spoil] : spoilers) {
        schemas::RemoteRecord record = job.record;
        spoil(record);
        EXPECT_THAT([&] { parse_record(encode(record)); }, tests::fails_with(base::Code::damaged, message));
    }
    job.record.job = ".ckpt/peer/x";
    EXPECT_THAT([&] { parse_record(encode(job.record)); }, tests::fails_with(base::Code::invalid, "reserved"));
}

}  // namespace
}  // namespace ckpt::federation
