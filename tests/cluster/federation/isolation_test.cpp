// What a key from another cluster can do at a host, whatever requests it sends.
#include "common/base/digest.h"
#include "common/net/auth/cluster_config.h"
#include "common/net/rpc/client.h"
#include "federation/records/peer_access.h"
#include "federation/records/signed_record.h"
#include "schemas/agent.h"
#include "schemas/backup.h"
#include "schemas/federation.h"
#include "schemas/jobs.h"
#include "schemas/launch.h"
#include "schemas/membership.h"
#include "schemas/tickets.h"
#include "tests/cluster/federation/member_cluster.h"

namespace ckpt::tests {
namespace {

using namespace schemas;
using base::Code;

constexpr Code accepted{};

net::ClusterAccess access_of(const MemberCluster& cluster, const std::string& daemon = "manager") {
    return net::read_cluster_access(base::ConfigTable::load(cluster.folder(daemon) / "config.toml"));
}

// Sends requests to one server with one key.
class Caller {
public:
    Caller(const net::KeyPair& keys, net::Endpoint server) : keys(keys), server_(std::move(server)) {}

    template <typename Request>
    base::Result<net::Answer<Request>> call(const Request& request, const std::string& bulk = "") {
        std::optional<base::Result<net::Answer<Request>>> result;
        const auto sent = client_.call(
            server_, request, [&](const auto& answer) { result = answer; }, base::share(bulk));
        loop_.run_until([&] { return result.has_value(); });
        return *result;
    }

    template <typename Request>
    Code verdict(const Request& request, const std::string& bulk = "") {
        const auto answer = call(request, bulk);
        return answer.ok() ? accepted : answer.error().code();
    }

    template <typename... Requests>
    void expect_denied() {
        const auto check = [](Code code, const char* type) { EXPECT_EQ(code, Code::denied) << type; };
        (check(verdict(Requests{}), typeid(Requests).name()), ...);
    }

    Code write(const base::LineageId& lineage, const base::ParcelId& parcel, const std::string& bytes) {
        return verdict(WriteParcel{lineage, parcel, bytes.size(), base::digest_of(base::bytes_of(bytes))}, bytes);
    }

    std::string read(const LineageKey& key, const base::ParcelId& parcel, std::uint32_t size) {
        return std::string(base::text_of(call(ReadParcel{key, parcel, 0, size}).value().bulk.view));
    }

    SurveyHoldings::Reply survey() { return client_.ask(server_, SurveyHoldings{}); }

    const net::KeyPair keys;

private:
    net::Endpoint server_;
    base::EventLoop loop_;
    net::Client client_{loop_, {keys}};
};

// The host keeps a checkpoint for `home`. `other` is another of its peers, with a quota of 100 KiB.
class Isolation : public testing::Test {
protected:
    Isolation() {
        home.peer_with(host);
        other.peer_with(host, {"--quota", "100KiB"});
        home.put_remotely(random_bytes(50'000));
        home.await_remote(1, 0);
        stored = as_home.survey();
        key = {as_home.keys.public_key, stored.holdings.at(0).lineage};
        parcel = stored.holdings[0].parcels.at(0);
        as_guest.emplace(net::KeyPair::from_secret(federation::open_record(stored.records.at(0)).record.reader_secret),
                         manager);
    }

    const MemberCluster host{"host"}, home{"home"}, other{"other"};
    const net::Endpoint manager = access_of(host).manager;
    Caller as_home{access_of(home).identity.keys, manager};
    Caller as_other{access_of(other).identity.keys, manager};
    std::optional<Caller> as_guest;
    SurveyHoldings::Reply stored;
    LineageKey key;
    base::ParcelId parcel;
};

TEST_F(Isolation, NoKeyFromOutsideCanMakeAMembersRequestOrReachANode) {
    const std::string token = host.json({"peer", "invite", "--quota", "1G"})["token"].text();
    Caller as_invitee(net::KeyPair::from_secret(federation::parse_token(token).secret), manager);
    const net::Endpoint node{host.node("node-0")["address"].text(), access_of(host, "node-0").identity.keys.public_key};
    ASSERT_EQ(Caller(net::load_key_file(host.folder("keys") / "admin.key"), node).verdict(Greet{}), accepted);

    for (Caller* caller : {&as_other, &*as_guest, &as_invitee}) {
        caller->expect_denied<ClaimJob, RenewLease, PlaceSegment, ReuseSegments, FinishPart, OpenCheckpoint,
                              ListCheckpoints, ListInternalJobs, RemoveCheckpoints, Heartbeat, ReportInventory,
                              LookUpKey, ListNodes, DrainNode, RecoverCatalog, SubmitJob, StopJob, SignalJob,
                              LauncherPulse, ReadOutput, SendInput, ListJobs, ForgetJob, RemoveJob, ReadBackup,
                              AwaitOrders, ReportRanks, ReadInput, RankPulse, RankEnded, JoinRanks, LeaveRanks,
                              SavedToStop, StopRanks, InvitePeer, AddPeer, ChangePeer, RemovePeer, ListPeers,
                              RequirePeers, ListRemote, RecallJob, AcceptInvitation, ClaimInvitation>();
        Caller(caller->keys, node)
            .expect_denied<Greet, ReadPiece, WritePiece, ReadRecord, WriteRecord, RebuildFragment>();
    }
    for (Caller* caller : {&*as_guest, &as_invitee})
        caller->expect_denied<SurveyHoldings, WriteParcel, DepositRecord, DropParcels, ProbeHome>();
    as_invitee.expect_denied<ReadParcel, FetchRecord, HoldLineage, NoteTakeover>();
}

TEST_F(Isolation, APeerCannotListReadOverwriteOrDeleteWhatAnotherStored) {
    const std::string bytes = as_home.read(key, parcel, 1000);
    EXPECT_TRUE(as_other.call(SurveyHoldings{{{key.lineage}}}).value().reply.holdings.empty());
    EXPECT_EQ(as_other.verdict(ReadParcel{key, parcel, 0, 10}), Code::denied);
    EXPECT_EQ(as_other.verdict(FetchRecord{key}), Code::denied);
    EXPECT_EQ(as_other.verdict(HoldLineage{key}), Code::denied);
    EXPECT_EQ(as_other.verdict(NoteTakeover{key, {"other", 9}}), Code::denied);
    EXPECT_EQ(as_other.call(ProbeHome{key.lineage}).value().reply.record, "");

    // The same ids name things of its own, and a reader key that it registers opens only those.
    const LineageKey own{as_other.keys.public_key, key.lineage};
    Caller as_its_guest(net::KeyPair::generate(), manager);
    ASSERT_EQ(as_other.write(key.lineage, parcel, "forged"), accepted);
    ASSERT_EQ(as_other.verdict(DepositRecord{key.lineage, 1000, as_its_guest.keys.public_key}), accepted);
    EXPECT_EQ(as_other.write(key.lineage, parcel, "second"), Code::conflict);
    EXPECT_EQ(as_its_guest.read(own, parcel, 6), "forged");
    EXPECT_EQ(as_its_guest.verdict(ReadParcel{key, parcel, 0, 10}), Code::denied);
    EXPECT_EQ(as_guest->verdict(ReadParcel{own, parcel, 0, 6}), Code::denied);
    await("its own to be dropped", [&] {
        as_other.call(DropParcels{key.lineage, {parcel}}).value();
        as_other.call(DropParcels{key.lineage, {}, true}).value();
        return as_other.survey().holdings.empty();
    });
    EXPECT_EQ(as_home.survey(), stored);
    EXPECT_EQ(as_guest->read(key, parcel, 1000), bytes);

    // Not even its owner can drop a parcel under a reader.
    const HoldLineage hold{key, base::LeaseId::random()};
    ASSERT_EQ(as_guest->verdict(hold), accepted);
    ASSERT_EQ(as_home.verdict(DropParcels{key.lineage, {parcel}}), accepted);
    EXPECT_EQ(as_home.survey(), stored);

    host.json({"peer", "set", "home", "--allow", "store"});
    EXPECT_EQ(as_guest->verdict(ReadParcel{key, parcel, 0, 10}), Code::denied);
}

// The forgery is planted with the home's key, which stands in for a host that lies about what it was given.
TEST_F(Isolation, AHostCannotTalkTheHomeOutOfItsCheckpoints) {
    RemoteRecord forged = federation::open_record(stored.records.at(0)).record;
    forged.versions.clear();
    forged.revision += 100;
    const DepositRecord deposit{key.lineage, forged.revision, as_guest->keys.public_key,
                                federation::sign_record(forged, access_of(host).identity.keys.secret_key)};
    ASSERT_EQ(as_home.verdict(deposit), accepted);
    host.json({"peer", "set", "home", "--quota", "3MiB"});
    await("the home's next survey", [&] { return home.peer(host)["received"]["quota_bytes"].number() == 3 << 20; });
    EXPECT_EQ(home.remote_versions(), Versions{1});
    EXPECT_EQ(as_home.survey().holdings.at(0).parcels, stored.holdings[0].parcels);
}

TEST_F(Isolation, APeerCannotExceedItsQuota) {
    const auto lineage = base::LineageId::random();
    const auto write = [&](std::size_t size) {
        return as_other.write(lineage, base::ParcelId::random(), random_bytes(size));
    };
    EXPECT_EQ(write(100 * 1024 + 1), Code::no_space);
    EXPECT_EQ(as_other.verdict(WriteParcel{lineage, parcel, UINT64_MAX}), Code::no_space);
    EXPECT_EQ(as_other.verdict(WriteParcel{lineage, parcel, 10}, random_bytes(200'000)), Code::invalid);
    EXPECT_EQ(as_other.verdict(WriteParcel{lineage, parcel, 200'000, {}, 1}, random_bytes(199'999)), Code::invalid);
    EXPECT_EQ(as_other.verdict(WriteParcel{lineage, parcel, 5}, "wrong"), Code::damaged);
    EXPECT_EQ(as_other.verdict(DepositRecord{lineage, 1, {}, random_bytes(200'000)}), Code::no_space);

    // The room that a parcel found at its start may be gone by its end.
    const std::string bytes = random_bytes(90 * 1024);
    WriteParcel stretch{lineage, parcel, bytes.size(), base::digest_of(base::bytes_of(bytes))};
    ASSERT_EQ(as_other.verdict(stretch, bytes.substr(0, 10)), accepted);
    ASSERT_EQ(as_other.verdict(DepositRecord{lineage, 1}), accepted);
    stretch.offset = 10;
    EXPECT_EQ(as_other.verdict(stretch, bytes.substr(10)), Code::no_space);

    // Small things count as 16 KiB each.
    for (int i = 0; i < 5; ++i) EXPECT_EQ(write(1), accepted);
    EXPECT_EQ(write(1), Code::no_space);
    EXPECT_EQ(as_other.verdict(DepositRecord{base::LineageId::random(), 1}), Code::no_space);
    EXPECT_EQ(host.bytes_kept_for(other), 96 * 1024);

    host.json({"peer", "set", "other", "--quota", "1G", "--allow", "resume"});
    EXPECT_EQ(write(1), Code::denied);
}

}  // namespace
}  // namespace ckpt::tests
