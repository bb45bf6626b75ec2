#include "common/segment/stripe_reader.h"

#include <bit>

#include "common/segment/fragment_check.h"
#include "tests/unit/segment/storage_nodes.h"

namespace ckpt::segment {
namespace {

using base::Code;
using schemas::ReadPiece;
using schemas::Role;
using testing::ElementsAre;
using testing::Key;
using tests::fails_with;

class Reads : public StorageNodes {
protected:
    void store(const std::string& scheme, std::size_t size_bytes) {
        content = tests::random_bytes(size_bytes, size_bytes);
        const auto upload = upload_of(scheme, content);
        Uploader uploader(client, {});
        send(uploader, upload);
        record = upload->record();
    }

    // `offline` has a bit for each node.
    std::string read(unsigned offline = 0) {
        std::vector<schemas::Location> known = locations;
        for (unsigned i = 0; i < known.size(); ++i) {
            if ((offline >> i & 1U) != 0) known[i].address.clear();
        }
        std::vector<StripeRef> plan(Layout(record.shape).stripes(), {&record});
        for (std::uint32_t i = 0; i < plan.size(); ++i) plan[i].stripe = i;
        const PieceFetcher fetcher(client, known, tickets_for({&record, 1}));
        StripeReader reader(fetcher, plan, TransferSchedule(policy));
        std::string bytes;
        for (std::size_t i = 0; i < plan.size(); ++i) reader.append_to(bytes, 0, reader.next());
        troubles = reader.troubles();
        return bytes;
    }

    TransferPolicy policy;
    std::string content;
    schemas::SegmentRecord record;
    std::map<std::string, base::Error> troubles;
};

TEST_F(Reads, AreExactAfterEveryToleratedLossAndFailBeyond) {
    for (const char* name : {"replica:3", "parity:3", "ida:3+2"}) {
        const coding::Scheme scheme = coding::parse_scheme(name);
        const std::size_t stripe = piece_bytes * scheme.data;
        for (const std::size_t size : {std::size_t{1}, stripe - 1, stripe, 7 * stripe + 1}) {
            store(name, size);
            for (unsigned lost = 0; lost < 1U << scheme.fragments(); ++lost) {
                SCOPED_TRACE(fmt::format("{}, {} bytes, lost {:b}", name, size, lost));
                if (std::popcount(lost) <= static_cast<int>(scheme.parity)) {
                    EXPECT_TRUE(read(lost) == content);
                } else {
                    EXPECT_THAT([&] { read(lost); },
                                fails_with(Code::unavailable, fmt::format("node{} (offline", std::countr_zero(lost))));
                }
            }
        }
    }
}

TEST_F(Reads, AreExactInEveryOrderAndBlockSize) {
    for (const char* name : {"ida:3+2", "rdp:3", "bcode:5"}) {
        store(name, 150'001);
        for (const Order order : {Order::first, Order::random, Order::hash}) {
            for (const std::uint64_t pieces : {1, 5, 100}) {
                SCOPED_TRACE(fmt::format("{}, order {}, {} pieces", name, static_cast<int>(order), pieces));
                policy = {order, pieces * piece_bytes};
                EXPECT_TRUE(read() == content);
                EXPECT_TRUE(read(0b101) == content);
            }
        }
    }
}

TEST_F(Reads, GoAroundAMissingFragmentAndOneThatOnlyTheCatalogKnowsIsWrong) {
    store("ida:3+2", 100'000);
    nodes[0].store.drop_segment(record.id);
    nodes[1].server.accept<ReadPiece>({Role::user}, [&](const auto& in) {
        const auto piece = nodes[2].store.read_block({record.id, 2}, {in.request.piece, in.request.more + 1});
        in.responder.reply({piece.digests}, piece.bytes.share());
    });
    EXPECT_TRUE(read() == content);
    EXPECT_THAT(troubles, ElementsAre(Key("node0"), Key("node1")));
    EXPECT_THAT([&] { read(0b100); }, fails_with(Code::unavailable, "node1 (it returned other bytes"));
}

TEST_F(Reads, GoAroundAPieceThatWasDamagedOnItsWay) {
    store("ida:3+2", 100'000);
    nodes[0].server.accept<ReadPiece>({Role::user}, [&](const auto& in) {
        const auto piece = nodes[0].store.read_block(in.request.fragment, {in.request.piece, in.request.more + 1});
        piece.bytes.span()[5] ^= std::byte{1};
        in.responder.reply({piece.digests}, piece.bytes.share());
    });
    EXPECT_TRUE(read() == content);
}

TEST_F(Reads, GoAroundASilentNodeBeforeItsDeadlineAndStopAskingIt) {
    constexpr unsigned stripes = 200;
    store("ida:3+2", stripes * 3 * piece_bytes);
    unsigned asked = 0;
    std::vector<net::ReplyPath> held;
    nodes[0].server.accept<ReadPiece>({Role::user}, [&](const auto& in) {
        ++asked;
        held.push_back(in.responder);
    });
    EXPECT_TRUE(read() == content);
    EXPECT_FALSE(troubles.contains("node0"));
    EXPECT_THAT(asked, testing::AllOf(testing::Gt(0), testing::Lt(stripes / 2)));
}

TEST_F(Reads, GoAroundASilentNodeThatOwesAWholeWindow) {
    piece_bytes = usual_piece_bytes;
    store("ida:2+1", 2 * TransferSchedule::window_bytes(piece_bytes) + 1);
    std::vector<net::ReplyPath> held;
    nodes[0].server.accept<ReadPiece>({Role::user}, [&](const auto& in) { held.push_back(in.responder); });
    EXPECT_TRUE(read() == content);
    EXPECT_FALSE(troubles.contains("node0")) << "its requests were waited out";
}

TEST_F(Reads, GetNoMoreThanTheyBookAgainstANodesLimit) {
    store("replica:1", 2 * piece_bytes);
    const auto ask = [&](std::uint64_t size_bytes) {
        const ReadPiece both{{record.id, 0}, 0, tickets_for({&record, 1}).at(0), 1, size_bytes};
        return client.ask({locations[0].address, locations[0].key}, both).piece_digests.size();
    };
    EXPECT_EQ(ask(2 * piece_bytes), 2);
    EXPECT_THAT([&] { ask(piece_bytes); }, fails_with(Code::invalid, "larger than the request says"));
}

TEST_F(Reads, OfPartOfAStripeAskOnlyItsOwnNodeUnlessThatFails) {
    store("ida:3+1", 3 * piece_bytes);
    std::vector<int> asked(4);
    bool second_fails = false;
    for (unsigned i = 0; i < 4; ++i) {
        nodes[i].server.accept<ReadPiece>({Role::user}, [&, i](const auto& in) {
            ++asked[i];
            if (i == 1 && second_fails) base::fail(Code::damaged, "rot");
            const auto piece = nodes[i].store.read_block(in.request.fragment, {in.request.piece, in.request.more + 1});
            in.responder.reply({piece.digests}, piece.bytes.share());
        });
    }
    const auto read_middle = [&] {
        const PieceFetcher fetcher(client, locations, tickets_for({&record, 1}));
        StripeReader reader(fetcher, {{&record, 0, piece_bytes + 5, piece_bytes + 50}});
        reader.next();
        return std::string(base::text_of(reader.stretch(piece_bytes + 5, piece_bytes + 50)));
    };
    EXPECT_EQ(read_middle(), content.substr(piece_bytes + 5, 45));
    EXPECT_EQ(asked[1], 1);
    EXPECT_EQ(asked[0] + asked[2] + asked[3], 0);
    second_fails = true;
    EXPECT_EQ(read_middle(), content.substr(piece_bytes + 5, 45));
}

TEST_F(Reads, ThatOnlyCheckFindALostParityFragment) {
    store("ida:3+2", 100'000);
    nodes[4].store.drop_segment(record.id);
    const PieceFetcher fetcher(client, locations, tickets_for({&record, 1}));
    EXPECT_THAT(FragmentChecker(fetcher).check(record), ElementsAre(Key(4)));
}

}  // namespace
}  // namespace ckpt::segment
