#include "common/net/mesh.h"

#include <thread>

#include "common/net/mesh_frames.h"
#include "common/net/message.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace ckpt::net {
namespace {

using base::Code;
using tests::fails_with;

struct Pair {
    Pair(const Identity& of_first, const Identity& of_second)
        : first(of_first, 0, "127.0.0.1"), second(of_second, 1, "127.0.0.1") {
        for (Mesh* mesh : {&first, &second}) mesh->connect({first.address().text(), second.address().text()});
    }
    explicit Pair(const Identity& shared = {KeyPair::generate()}) : Pair(shared, shared) {}

    Mesh first;
    Mesh second;
};

void expect_delivery(Pair& ranks, const std::vector<std::size_t>& sizes) {
    Parts sent;
    for (const std::size_t size : sizes) sent.push_back(base::share(tests::random_bytes(size, sent.size())));
    ranks.first.send(1, sent);
    const Parts received = ranks.second.receive(0);
    ASSERT_EQ(received.size(), sent.size());
    for (std::size_t i = 0; i < sent.size(); ++i) {
        EXPECT_TRUE(base::text_of(received[i].view) == base::text_of(sent[i].view)) << "part " << i;
    }
}

TEST(Mesh, KeepsPartsOfAnySizeWithAndWithoutCurve) {
    for (const bool insecure : {false, true}) {
        Pair ranks({KeyPair::generate(), insecure});
        expect_delivery(ranks, {});
        expect_delivery(ranks, {0, 1, 0});
        expect_delivery(ranks, {10'000, 10'000, 3, 256 * base::KiB, 0, base::MiB + 1, 5});
    }
}

TEST(Mesh, CarriesAPartAboveTheFrameLimit) {
    Pair ranks({KeyPair::generate(), true});
    ranks.first.send(1, {base::share(std::string(max_frame_bytes, 'x') + "end")});
    const base::SharedBytes received = ranks.second.receive(0).at(0);
    EXPECT_EQ(base::text_of(received.view.subspan(max_frame_bytes - 1)), "xend");
}

TEST(Mesh, DoesNotLinkRanksWithDifferentKeys) {
    Pair ranks({KeyPair::generate()}, {KeyPair::generate()});
    ranks.first.send(1, {});
    EXPECT_THAT([&] { ranks.second.receive(0); }, fails_with(Code::unreachable, "rank 1 lost its link to rank 0"));
}

TEST(Mesh, RefusesAnotherProtocolVersion) {
    const Identity shared{KeyPair::generate()};
    Pair ranks(shared);
    PieceHeader header{.protocol = protocol_version + 1, .sender = 1};
    std::memcpy(header.mesh.data(), shared.keys.public_key.bytes.data(), sizeof header.mesh);
    zmq::socket_t newer = make_socket(zmq::socket_type::dealer);
    connect(newer, shared, {ranks.first.address().text(), shared.keys.public_key});
    ASSERT_TRUE(try_send(newer, std::move(cut_into_pieces(header, {}).at(0))));
    EXPECT_THAT([&] { ranks.first.receive(1); }, fails_with(Code::failed, "upgrade the older"));
}

TEST(Mesh, DeliversWhatWasSentJustBeforeClosing) {
    const Identity shared{KeyPair::generate()};
    Mesh reader(shared, 0, "127.0.0.1");
    auto writer = std::make_unique<Mesh>(shared, 1, "127.0.0.1");
    for (Mesh* mesh : {&reader, writer.get()}) mesh->connect({reader.address().text(), writer->address().text()});
    std::jthread leaving([&] {
        writer->send(0, {base::share(std::string(8 * base::MiB, 'x'))});
        writer->close();
        writer.reset();
    });
    EXPECT_EQ(reader.receive(1).at(0).view.size(), 8 * base::MiB);
    EXPECT_THAT([&] { reader.receive(1); }, fails_with(Code::invalid, "rank 1 has ended"));
    reader.close();
}

}  // namespace
}  // namespace ckpt::net
