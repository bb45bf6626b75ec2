// Shipments, outputs and parcels: when they go, and what they are charged.
#include "tests/unit/cdrm/managed_cluster.h"

namespace ckpt::cdrm {
namespace {

using namespace std::chrono_literals;
using base::ObjectKind;

// What the fixture's segment of 1000 bytes takes under ida:2+1.
constexpr std::uint64_t one_segment_bytes = 1500;

class Objects : public ManagedCluster {
protected:
    // Stores it as a client does, which keeps its lease until leave().
    schemas::RenewLease store(const std::string& name, const std::string& owner = "ada") {
        schemas::RenewLease lease{.lease = base::LeaseId::random(), .job = name};
        lease.attempt = cdrm->saves.claim({name, lease.lease}, owner, [] { return true; }).attempt;
        finish(write_part({name, lease.attempt, 1}));
        deliver_records();
        return lease;
    }

    void leave(schemas::RenewLease lease) {
        lease.last = true;
        cdrm->saves.renew(lease, [] { return true; });
    }

    std::uint64_t object_rows() { return *cdrm->catalog.database().integer("SELECT count(*) FROM jobs WHERE kind"); }
};

TEST_F(Objects, AShipmentStaysWhileItsWriterDoesAndThenLeavesNoRow) {
    const std::string name = base::shipment_name(base::RunId::random());
    const schemas::RenewLease lease = store(name);
    pass(3s);
    EXPECT_THAT(cdrm->catalog.objects(ObjectKind::shipment), testing::ElementsAre(name));
    leave(lease);
    pass(2s);
    EXPECT_EQ(object_rows(), 0);
    EXPECT_THAT(nodes["a"].fragments, testing::IsEmpty());
}

TEST_F(Objects, AShipmentThatARestartOrphanedIsFound) {
    store(base::shipment_name(base::RunId::random()));
    restart_manager();
    pass(12s);
    EXPECT_EQ(object_rows(), 0);
}

TEST_F(Objects, OutputsGoOnlyWhenALaterAttemptReplacesThem) {
    const std::string first = base::OutputName{"heat", 1, 0}.text();
    const std::string second = base::OutputName{"heat", 2, 0}.text();
    const std::string other = base::OutputName{"cold", 1, 0}.text();
    for (const std::string& name : {first, second, other}) leave(store(name));
    pass(3s);
    EXPECT_EQ(object_rows(), 3);
    cdrm->retention.remove_outputs_before("heat", 2);
    pass(1s);
    EXPECT_THAT(cdrm->catalog.objects(ObjectKind::output), testing::UnorderedElementsAre(second, other));
    EXPECT_EQ(object_rows(), 2);
}

TEST_F(Objects, AreChargedToTheirOwnerAsTheyComeAndGo) {
    write_part(next_save());
    EXPECT_EQ(cdrm->catalog.stored_bytes_of("ada"), one_segment_bytes) << "a save that is under way counts";
    for (int i = 0; i < 3; ++i) save();
    EXPECT_EQ(cdrm->catalog.stored_bytes_of("ada"), 2 * one_segment_bytes);

    leave(store("cold", "bob"));
    cdrm->catalog.set_owner("heat", "bob");
    EXPECT_EQ(cdrm->catalog.stored_bytes_of("ada"), 0);
    EXPECT_EQ(cdrm->catalog.stored_bytes_of("bob"), 3 * one_segment_bytes);
    cdrm->retention.remove({"cold", 0, base::LeaseId::random()});
    EXPECT_EQ(cdrm->catalog.stored_bytes_of("bob"), 2 * one_segment_bytes);
}

TEST_F(Objects, ParcelsAreChargedToTheirPeerUntilTheyAreRemoved) {
    const base::PublicKey home = base::PublicKey::random();
    const base::ParcelName parcel{home, base::LineageId::random(), base::ParcelId::random()};
    leave(store(parcel.text()));
    leave(store(base::ParcelName{home, parcel.lineage, base::ParcelId::random()}.text()));
    leave(store(base::ParcelName{base::PublicKey::random(), parcel.lineage, parcel.parcel}.text()));
    EXPECT_EQ(cdrm->catalog.parcel_bytes_of(home), 2 * least_parcel_charge_bytes);
    EXPECT_EQ(cdrm->catalog.children(ObjectKind::parcel, base::lineage_name(home, parcel.lineage)).size(), 2);
    cdrm->retention.remove_versions(parcel.text(), 0);
    EXPECT_EQ(cdrm->catalog.parcel_bytes_of(home), least_parcel_charge_bytes);
    pass(2s);
    EXPECT_EQ(cdrm->catalog.parcel_bytes_of(home), least_parcel_charge_bytes);
    EXPECT_EQ(cdrm->catalog.parcels_of(home).size(), 1);
}

TEST_F(Objects, OfVersionOneGetTheirKindsAndAreCounted) {
    const base::ParcelName parcel{base::PublicKey::random(), base::LineageId::random(), base::ParcelId::random()};
    const std::string output = base::OutputName{"heat", 7, 0}.text();
    leave(store(parcel.text(), "federation"));
    leave(store(output));
    save();
    // This is what the schema's migration leaves of a catalog of version 1.
    for (const char* sql : {"UPDATE segments SET job = '', stored_bytes = 0", "DELETE FROM peer_usage",
                            "UPDATE jobs SET kind = 0, parent = '', parent_attempt = 0", "DELETE FROM marks"})
        cdrm->catalog.database().run(sql);
    ASSERT_EQ(cdrm->catalog.stored_bytes_of("ada"), 0);

    restart_manager();
    EXPECT_EQ(cdrm->catalog.stored_bytes_of("ada"), 2 * one_segment_bytes);
    EXPECT_EQ(cdrm->catalog.parcel_bytes_of(parcel.home), least_parcel_charge_bytes);
    EXPECT_THAT(cdrm->catalog.children(ObjectKind::output, "heat"), testing::ElementsAre(output));
    EXPECT_EQ(cdrm->catalog.job(output).object.parent_attempt, 7);
}

}  // namespace
}  // namespace ckpt::cdrm
