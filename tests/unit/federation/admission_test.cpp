// What a host takes from a peer, and when it lets go of it.
#include "federation/host/admission.h"

#include "federation/records/peer_access.h"
#include "tests/support/errors.h"

namespace ckpt::federation {
namespace {

using namespace std::chrono_literals;

TEST(HostAdmission, ParcelsLeaveRoomForRecordsAndNeedTheRightToStore) {
    const schemas::Terms terms{128 * base::MiB, parse_rights("store")};
    EXPECT_EQ(room_for_parcel(terms, 1), base::MiB + 16 * base::KiB);
    EXPECT_NO_THROW(require_room(terms, 127 * base::MiB, base::MiB));
    EXPECT_THAT([&] { require_room(terms, 127 * base::MiB, room_for_parcel(terms, 1)); },
                tests::fails_with(base::Code::no_space, "quota"));
    EXPECT_THAT([&] { require_room({terms.quota_bytes}, 0, 1); }, tests::fails_with(base::Code::denied, "store"));
}

TEST(HostAdmission, ARecordNeedsRoomOnlyForItsGrowthAndNeverReplacesANewerOne) {
    const schemas::DepositRecord request{.revision = 2, .record = std::string(20'000, 'x')};
    EXPECT_EQ(room_for_record(request, std::nullopt), 20'000);
    EXPECT_EQ(room_for_record(request, Deposit{.record_bytes = 19'000}), 1000);
    EXPECT_EQ(room_for_record(request, Deposit{.record_bytes = 30'000}), 0);
    EXPECT_THAT([&] { room_for_record(request, Deposit{.revision = 3}); },
                tests::fails_with(base::Code::conflict, "newer"));
}

TEST(HostAdmission, NothingIsDroppedJustAfterAStartNorUntilAReaderLeavesOrFallsSilent) {
    const base::Time start;
    ReadHolds holds(start);
    schemas::HoldLineage hold{{base::PublicKey::random(), base::LineageId::random()}, base::LeaseId::random()};
    EXPECT_TRUE(holds.is_held(hold.key, start + 4s));
    EXPECT_FALSE(holds.is_held(hold.key, start + 5s));
    holds.on_request(hold, start + 10s);
    EXPECT_TRUE(holds.is_held(hold.key, start + 70s));
    EXPECT_FALSE(holds.is_held(hold.key, start + 71s));
    holds.on_request(hold, start + 80s);
    hold.last = true;
    holds.on_request(hold, start + 81s);
    EXPECT_FALSE(holds.is_held(hold.key, start + 81s));
}

}  // namespace
}  // namespace ckpt::federation
