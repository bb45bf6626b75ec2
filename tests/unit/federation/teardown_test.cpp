// Destroying the federation while its loop and its server go on.
#include <thread>

#include "cdrm/cdrm.h"
#include "common/base/digest.h"
#include "federation/service.h"
#include "tests/support/errors.h"

namespace ckpt::federation {
namespace {

using namespace std::chrono_literals;

// A cluster with an empty catalog, whose nodes never answer a write.
struct StalledCluster final : cdrm::NodeLinks, NodeStore, net::JobGuard {
    void watch(const cdrm::Node&, std::function<void(const std::string&)>) override {}
    void stop_watching(const std::string&) override {}
    void write_record(const cdrm::Node&, const schemas::CheckpointRecord&, std::function<void(bool)>) override {}
    void read_record(const cdrm::Node&, const base::CheckpointId&,
                     std::function<void(const base::Result<schemas::CheckpointRecord>&)>) override {}
    void rebuild(const cdrm::Node&, const schemas::RebuildFragment&, std::function<void(const std::string&)>) override {
    }

    void write(const std::string&, base::ByteView, const CancelToken& cancel) const override {
        base::EventLoop loop;
        const base::Subscription cancellation = cancel(loop);
        is_writing = true;
        loop.run();
    }
    base::SharedBytes read(const std::string&, const CancelToken&) const override { return {}; }
    base::SharedBytes read(const LocalSegment&, const CancelToken&) const override { return {}; }
    void stage(const std::string&, const schemas::CheckpointRecord&, const Fetch&, const CancelToken&) const override {}

    void require(const schemas::Member&, const std::string&, Use) override {}
    bool may_read(const schemas::Member&, const std::string&) override { return true; }
    std::string claim(const schemas::Member&, const std::string&) override { return ""; }

    mutable std::atomic<bool> is_writing = false;
};

TEST(Teardown, CancelsAStalledWriteAndTellsItsCallerToTryAgain) {
    const net::Identity host{net::KeyPair::generate()};
    const net::Identity peer{net::KeyPair::generate()};
    StalledCluster cluster;
    cdrm::CatalogFile catalog(":memory:");
    cdrm::Cdrm cdrm({}, catalog, cluster, base::now);
    const net::TicketOffice tickets(host.keys.secret_key, 1min);
    Site site(cdrm, tickets, host.keys.public_key);
    base::EventLoop loop;
    const base::Subscription pulse = loop.every(10ms, [] {});  // so that the loop notices what the worker sets
    net::Server server(loop, host, net::Address::parse("127.0.0.1:0"), [](const base::PublicKey&, const auto& answer) {
        answer(schemas::Member{schemas::Role::peer, "peer"});
    });
    std::optional<Federation> federation;
    std::optional<Service> service;
    const auto build = [&] {
        federation.emplace(loop, host, Config{"host"}, catalog.database(), site, cluster, [] { return ""; });
        service.emplace(server, *federation, cluster);
    };
    build();
    // The peer's address is this very server, which fails the handshake, so that the host's surveys go nowhere else.
    federation->context.ledger.store(
        schemas::PeerRecord{{"peer", server.address().text(), peer.keys.public_key}, {base::MiB, parse_rights("all")}});

    net::Client client(loop, peer);
    const net::Endpoint endpoint{server.address().text(), host.keys.public_key};
    const base::SharedBytes bytes = base::share(std::string("parcel"));
    const schemas::WriteParcel request{base::LineageId::random(), base::ParcelId::random(), bytes.view.size(),
                                       base::digest_of(bytes.view)};
    std::optional<base::Code> refusal;
    const auto write = [&] {
        refusal.reset();
        return client.call(
            endpoint, request, [&](const auto& answer) { refusal = answer.error().code(); }, bytes);
    };
    const auto comes_true = [&](const std::function<bool()>& condition) {
        return loop.run_until(condition, base::now() + 30s);
    };

    const base::Subscription call = write();
    ASSERT_TRUE(comes_true([&] { return cluster.is_writing.load(); }));
    service.reset();
    federation.reset();
    EXPECT_TRUE(comes_true([&] { return refusal == base::Code::try_again; }));
    build();
    EXPECT_EQ(client.ask(endpoint, schemas::SurveyHoldings()).terms.quota_bytes, base::MiB);
}

TEST(Teardown, SilencesTheCallbacksThatWorkersHaveAlreadyPosted) {
    base::EventLoop loop;
    int callbacks = 0;
    {
        std::atomic<bool> has_worked = false;
        Workers workers(loop, std::make_shared<std::atomic<bool>>(false), 1);
        const auto work = [&](const CancelToken&) {
            workers.post([&] { ++callbacks; });
            has_worked = true;
        };
        workers.run(work, [&](const auto&) { ++callbacks; });
        while (!has_worked) std::this_thread::yield();
    }
    loop.poll();
    EXPECT_EQ(callbacks, 0);
}

}  // namespace
}  // namespace ckpt::federation
