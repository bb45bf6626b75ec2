#include "tests/unit/segment/storage_nodes.h"

namespace ckpt::segment {
namespace {

using namespace std::chrono_literals;
using base::Code;
using schemas::Role;
using schemas::WritePiece;
using Piece = net::Incoming<WritePiece>;

class Uploads : public StorageNodes {
protected:
    Uploads() { start_nodes(3); }

    void play_node1(const std::function<void(const Piece&)>& handler) {
        nodes[1].server.accept<WritePiece>({Role::user}, handler);
    }
    void store_on_node1(const Piece& in, std::uint64_t credit_bytes) {
        const auto digest = nodes[1].store.write_block(in.request, in.bulk.view, base::now());
        in.responder.reply({credit_bytes, digest.value_or(base::Digest{})});
    }
    void expect_only_node1_failed(const std::string& reason) {
        ASSERT_EQ(upload->failures().size(), 1);
        EXPECT_EQ(upload->failures()[0].target.node, "node1");
        EXPECT_THAT(upload->failures()[0].error.what(), testing::HasSubstr(reason));
    }

    static constexpr unsigned stripes = 20;
    Uploader uploader{client, {.schedule = TransferSchedule({.block_bytes = piece_bytes})}};
    std::shared_ptr<Upload> upload = upload_of("ida:2+1", tests::random_bytes(stripes * 2 * piece_bytes));
};

TEST_F(Uploads, GiveUpOnANodeWhoseDiskNeverCatchesUp) {
    play_node1([](const Piece&) { base::fail(Code::try_again, "the disk is behind"); });
    Uploader impatient(client, {.patience = 100ms});
    send(impatient, upload);
    expect_only_node1_failed("the disk is behind");
}

TEST_F(Uploads, RepeatAPieceThatANodeWasTooBusyFor) {
    unsigned requests = 0;
    play_node1([&](const Piece& in) {
        if (++requests == 1) base::fail(Code::try_again, "the disk is behind");
        store_on_node1(in, base::MiB);
    });
    send(uploader, upload);
    EXPECT_TRUE(upload->failures().empty());
    EXPECT_EQ(requests, stripes + 1);
}

TEST_F(Uploads, NameTheNodeThatFailedAndSendItNoMore) {
    unsigned requests = 0;
    play_node1([&](const Piece&) {
        ++requests;
        base::fail(Code::no_space, "no room");
    });
    send(uploader, upload);
    expect_only_node1_failed("no room");
    EXPECT_EQ(requests, 1);
}

TEST_F(Uploads, FailWhenANodeConfirmsOtherBytesThanWereSent) {
    play_node1([](const Piece& in) { in.responder.reply({base::MiB, base::Digest::random()}); });
    send(uploader, upload);
    expect_only_node1_failed("did not confirm");
}

TEST_F(Uploads, UseTheCreditThatANodeGivesAndNoMore) {
    std::vector<Piece> held;
    play_node1(
        [&](const Piece& in) { in.request.piece == 0 ? store_on_node1(in, 4 * piece_bytes) : held.push_back(in); });
    for (const unsigned prompt : {0, 2}) {
        nodes[prompt].server.answer<WritePiece>({Role::user},
                                                [](const auto&, const auto&) { return WritePiece::Reply{base::MiB}; });
    }
    uploader.start(upload, ticket_for(*upload));
    EXPECT_EQ(uploader.sent_bytes(), 3 * piece_bytes) << "before any credit, each node gets one piece";
    const auto others_have_all = [&] { return upload->pieces_sent(0) == stripes && upload->pieces_sent(2) == stripes; };
    ASSERT_TRUE(loop.run_until([&] { return held.size() >= 4 && others_have_all(); }, base::now() + 30s));
    EXPECT_EQ(upload->pieces_sent(1), 5);
}

TEST_F(Uploads, SendSeveralPiecesInABlockOfTheGivenSize) {
    std::vector<std::size_t> pieces;
    play_node1([&](const Piece& in) {
        pieces.push_back(in.request.digests.size());
        store_on_node1(in, base::MiB);
    });
    Uploader in_eights(client, {.schedule = TransferSchedule({.block_bytes = 8 * piece_bytes})});
    send(in_eights, upload);
    EXPECT_TRUE(upload->failures().empty());
    EXPECT_THAT(pieces, testing::ElementsAre(8, 8, 4));
}

TEST_F(Uploads, NameANodeThatHoldsThemUpAsWorthReplacing) {
    std::vector<Piece> held;
    play_node1([&](const Piece& in) { held.push_back(in); });
    uploader.start(upload, ticket_for(*upload));
    EXPECT_EQ(uploader.worth_replacing(*upload), nullptr);
    const auto has_verdict = [&] {
        const schemas::Location* slow = uploader.worth_replacing(*upload);
        return slow != nullptr && slow->node == "node1";
    };
    EXPECT_TRUE(loop.run_until(has_verdict, base::now() + 30s));
    EXPECT_TRUE(upload->failures().empty());
}

}  // namespace
}  // namespace ckpt::segment
