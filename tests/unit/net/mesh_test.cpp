#include "common/net/mesh/mesh.h"

#include <fcntl.h>

#include <deque>
#include <future>

#include "common/base/limits.h"
#include "common/base/result.h"
#include "common/net/mesh/mesh_sockets.h"
#include "common/net/rpc/socket.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace ckpt::net {
namespace {

using namespace std::chrono_literals;
using base::Code;
using tests::fails_with;

// Ranks are on one machine when they have the same address, so loopback has room for several.
struct Layout {
    const char* name;
    bool insecure;
    std::vector<std::string> hosts;
};

const Layout unix_sockets{"Unix", false, {"127.0.0.1", "127.0.0.1", "127.0.0.1"}};
const Layout plain_tcp{"Tcp", true, {"127.0.0.1", "127.0.0.2", "127.0.0.3"}};
const Layout curve{"Curve", false, plain_tcp.hosts};
const Layout mixed{"UnixAndCurve", false, {"127.0.0.1", "127.0.0.2", "127.0.0.2"}};

void PrintTo(const Layout& layout, std::ostream* out) {
    *out << layout.name;
}

struct Job {
    explicit Job(const Layout& layout, Mesh::Links links = Mesh::Links::fastest) {
        const Identity shared{KeyPair::generate(), layout.insecure};
        for (const std::string& host : layout.hosts) {
            meshes.push_back(std::make_unique<Mesh>(shared, meshes.size(), host, links));
            cards.push_back(meshes.back()->card());
        }
    }

    // Connects each rank, on a thread of its own, and has it do the work.
    void run(const std::function<void(unsigned rank, Mesh&)>& work) {
        std::vector<std::future<void>> ranks;
        for (unsigned rank = 0; rank < meshes.size(); ++rank) {
            ranks.push_back(std::async(std::launch::async, [&, rank] {
                meshes[rank]->connect(cards);
                work(rank, *meshes[rank]);
            }));
        }
        for (std::future<void>& rank : ranks) rank.get();
    }

    Card card(unsigned rank) const { return read_cards(cards, 0).at(rank); }

    std::vector<std::unique_ptr<Mesh>> meshes;
    std::vector<std::string> cards;
};

void send(Mesh& mesh, unsigned to, std::string_view bytes) {
    mesh.send(to, std::array{base::bytes_of(bytes)});
}

void expect(Mesh& mesh, unsigned from, std::string& room) {
    mesh.expect(from, [&room](std::uint64_t size_bytes) {
        room.resize(size_bytes);
        return std::as_writable_bytes(std::span(room));
    });
}

std::string receive(Mesh& mesh, unsigned from) {
    std::string message;
    expect(mesh, from, message);
    mesh.complete();
    return message;
}

void exchange_all_to_all(Job& job, std::size_t size_bytes) {
    const std::size_t ranks = job.meshes.size();
    const std::string noise = tests::random_bytes(size_bytes + ranks * ranks);
    const auto message = [&](unsigned from, unsigned to) {
        return std::string_view(noise).substr(from * ranks + to, size_bytes);
    };
    job.run([&](unsigned rank, Mesh& mesh) {
        std::vector<std::string> received(ranks);
        for (unsigned other = 0; other < ranks; ++other) {
            if (other == rank) continue;
            send(mesh, other, message(rank, other));
            expect(mesh, other, received[other]);
        }
        mesh.complete();
        for (unsigned other = 0; other < ranks; ++other)
            EXPECT_TRUE(other == rank || received[other] == message(other, rank)) << other << " to " << rank;
        mesh.close();
    });
}

// All that a socket is sent until the other end hangs up, or its first `most_bytes`.
std::string hear(const base::File& socket, std::size_t most_bytes = SIZE_MAX) {
    std::string heard;
    for (std::byte next{}; heard.size() < most_bytes;) {
        pollfd readable{socket.descriptor(), POLLIN, 0};
        await_sockets({&readable, 1}, std::nullopt);
        const std::optional<std::size_t> size = receive_some(socket, {&next, 1});
        if (!size) break;
        heard.append(*size, static_cast<char>(next));
    }
    return heard;
}

constexpr std::size_t greeting_bytes = 36;

class MeshOver : public testing::TestWithParam<Layout> {};
INSTANTIATE_TEST_SUITE_P(, MeshOver, testing::Values(unix_sockets, plain_tcp, curve, mixed),
                         testing::PrintToStringParamName());

TEST_P(MeshOver, KeepsMessagesOfAnySizeApartAndInOrder) {
    std::vector<std::string> sent;
    for (const std::size_t size : {0, 1, 0, 2040, 2048, 10'000, 3, 256 * 1024, 0, 1024 * 1024 + 1, 5})
        sent.push_back(tests::random_bytes(size, sent.size() + 1));
    for (int small = 0; small < 100; ++small) sent.push_back(std::to_string(small));
    Job(GetParam()).run([&](unsigned rank, Mesh& mesh) {
        for (const std::string& message : sent) {
            const base::ByteView bytes = base::bytes_of(message);
            const std::size_t cut = bytes.size() / 3;
            if (rank != 1) mesh.send(1, std::array{bytes.first(cut), base::ByteView(), bytes.subspan(cut)});
            EXPECT_TRUE(rank != 1 || (receive(mesh, 2) == message && receive(mesh, 0) == message));
        }
        mesh.close();
    });
}

TEST_P(MeshOver, ExchangesMoreThanTheSocketsHoldBetweenAllRanksAtOnce) {
    Job job(GetParam());
    exchange_all_to_all(job, 12 * base::MiB);
}

TEST_P(MeshOver, NoticesADeadRankAndSurvivesWritingToIt) {
    Job job(GetParam());
    const std::string large(8 * base::MiB, 'x');
    std::array<std::promise<void>, 2> linked;
    job.run([&](unsigned rank, Mesh& mesh) {
        if (rank == 2) {
            for (std::promise<void>& other : linked) other.get_future().wait();
            return job.meshes[rank].reset();
        }
        linked[rank].set_value();
        for (int again = 0; again < 2; ++again) {
            send(mesh, 2, large);
            mesh.complete();
        }
        const auto is_lost = fails_with(Code::unreachable, fmt::format("rank {} lost its link to rank 2", rank));
        EXPECT_THAT([&] { receive(mesh, 2); }, is_lost);
        EXPECT_THAT([&] { mesh.close(); }, is_lost);
    });
}

TEST_P(MeshOver, DeliversWhatWasSentJustBeforeClosingAndDropsWhatNobodyExpects) {
    Job job(GetParam());
    const std::string large(8 * base::MiB, 'x');
    job.run([&](unsigned rank, Mesh& mesh) {
        if (rank == 1) {
            EXPECT_TRUE(receive(mesh, 2) == large);
            send(mesh, 2, large);
            std::string from_first;
            expect(mesh, 0, from_first);
            EXPECT_THAT([&] { receive(mesh, 2); }, fails_with(Code::invalid, "rank 2 has ended"));
            EXPECT_TRUE(from_first == large) << "the ranks that go on must stay in step";
        } else {
            send(mesh, 1, large);
        }
        mesh.close();
        job.meshes[rank].reset();
    });
}

TEST_P(MeshOver, LeavesNoDescriptorOpenAcrossExec) {
    const auto inherited = [] {
        std::vector<int> descriptors;
        for (int descriptor = 0; descriptor < 1024; ++descriptor) {
            if (::fcntl(descriptor, F_GETFD) == 0) descriptors.push_back(descriptor);
        }
        return descriptors;
    };
    const std::vector<int> before = inherited();
    Job job(GetParam());
    EXPECT_EQ(inherited(), before);
    exchange_all_to_all(job, 1);
    EXPECT_EQ(inherited(), before);
}

TEST(Mesh, LinksManyRanks) {
    Job job({"", false, std::vector<std::string>(24, "127.0.0.1")});
    exchange_all_to_all(job, 100);
}

TEST(Mesh, LinksRanksOverIpv6WithAndWithoutCurve) {
    if (!base::capture([] { return listen_on(Address{"::1", 0}); }).ok()) GTEST_SKIP() << "this machine has no IPv6";
    for (const bool insecure : {false, true}) {
        Job job({"", insecure, {"::1", "::1"}}, Mesh::Links::tcp_only);
        exchange_all_to_all(job, 100);
    }
}

TEST(Mesh, CarriesAMessageAboveZeroMqsFrameLimit) {
    Job({"", false, {"127.0.0.1", "127.0.0.2"}}).run([](unsigned rank, Mesh& mesh) {
        const std::string filler(base::MiB, 'x');
        std::vector<base::ByteView> parts(base::max_message_bytes / base::MiB, base::bytes_of(filler));
        parts.push_back(base::bytes_of("end"));
        if (rank == 0) mesh.send(1, parts);
        EXPECT_TRUE(rank == 0 || receive(mesh, 0).substr(base::max_message_bytes - 1) == "xend");
        mesh.close();
    });
}

TEST(Mesh, EndsWithTheErrorOfAPlacer) {
    Job({"", false, {"127.0.0.1", "127.0.0.1"}}).run([](unsigned rank, Mesh& mesh) {
        send(mesh, 1 - rank, "word");
        mesh.expect(1 - rank, [](std::uint64_t) -> base::ByteSpan { base::fail(Code::no_space, "no room"); });
        EXPECT_THAT([&] { mesh.complete(); }, fails_with(Code::no_space, "no room"));
        EXPECT_THAT([&] { receive(mesh, 1 - rank); }, fails_with(Code::no_space, "no room"));
    });
}

TEST(Mesh, DoesNotLinkRanksWithDifferentKeys) {
    for (const Layout& layout : {unix_sockets, plain_tcp, curve}) {
        Mesh first({KeyPair::generate(), layout.insecure}, 0, layout.hosts[0]);
        Mesh second({KeyPair::generate(), layout.insecure}, 1, layout.hosts[1]);
        const auto talk = [&](Mesh& mesh, unsigned other, base::Duration patience) {
            mesh.connect({first.card(), second.card()}, patience);
            send(mesh, other, "word");
            receive(mesh, other);
        };
        // The first may give up before it has been called. That too is a refusal.
        auto waiting = std::async(std::launch::async, [&] { talk(first, 1, 200ms); });
        EXPECT_THAT([&] { talk(second, 0, 1h); }, fails_with(Code::unreachable, "rank 1 lost its link to rank 0"));
        EXPECT_THAT([&] { waiting.get(); }, fails_with(Code::unreachable, "link to rank 1"));
    }
}

TEST(Mesh, TellsCallersWithoutTheKeyNothingAndIsNotHeldUpByThem) {
    Job job(unix_sockets);
    std::deque<base::File> strangers;
    for (int silent = 0; silent < 100; ++silent) strangers.push_back(call(job.card(0).local_name));
    for (const char claimed_rank : {0, 1, 2, 3}) {
        const std::string greeting = claimed_rank + std::string(greeting_bytes - 1, '\0');
        strangers.push_back(call(job.card(0).local_name));
        ASSERT_EQ(send_some(strangers.back(), std::array{base::bytes_of(greeting)}), greeting_bytes);
    }
    exchange_all_to_all(job, 100);
    for (const base::File& stranger : strangers) EXPECT_EQ(hear(stranger), "");
}

TEST(Mesh, SendsNoDataToWhoeverHasTakenTheNameOfADeadRank) {
    Job job({"", false, {"127.0.0.1", "127.0.0.1"}});
    job.meshes[0].reset();
    const base::File listener = listen_on(job.card(0).local_name);
    auto calling = std::async(std::launch::async, [&] { job.meshes[1]->connect(job.cards); });
    pollfd ringing{listener.descriptor(), POLLIN, 0};
    await_sockets({&ringing, 1}, std::nullopt);
    const base::File impostor = accept_call(listener);
    std::string echo = hear(impostor, greeting_bytes);
    echo.at(0) = 0;  // the speaker's rank
    ASSERT_EQ(send_some(impostor, std::array{base::bytes_of(echo)}), greeting_bytes);
    EXPECT_THAT([&] { calling.get(); }, fails_with(Code::unreachable, "rank 1 lost its link to rank 0"));
    EXPECT_EQ(hear(impostor), "");
}

TEST(Mesh, GivesUpOnARankThatDiedBeforeItWasLinked) {
    for (const Layout& layout : {unix_sockets, plain_tcp}) {
        Job job(layout);
        job.meshes[1].reset();
        EXPECT_THAT([&] { job.meshes[0]->connect(job.cards, 10ms); },
                    fails_with(Code::unreachable, "rank 0 has had no link to rank 1"));
        EXPECT_THAT([&] { job.meshes[2]->connect(job.cards); }, fails_with(Code::unreachable, "rank 2 lost its link"));
    }
}

TEST(Mesh, TakesRanksWithOneAddressForNeighboursOnlyInOneNamespace) {
    const Mesh mesh({KeyPair::generate()}, 0, "127.0.0.1");
    const Card own = read_cards({mesh.card()}, 0).at(0);
    Card other = own;
    other.local_name = LocalName::random();
    EXPECT_TRUE(are_neighbours(own, read_cards({other.text()}, 0).at(0)));
    other.name_space = base::Digest::random();
    EXPECT_FALSE(are_neighbours(own, read_cards({other.text()}, 0).at(0)));
}

TEST(Mesh, RefusesAnotherProtocolVersionAndADamagedCard) {
    Mesh mesh({KeyPair::generate()}, 0, "127.0.0.1");
    const auto connecting_to = [&](const char* card) { return [&mesh, card] { mesh.connect({mesh.card(), card}); }; };
    EXPECT_THAT(connecting_to("127.0.0.1:1"),
                fails_with(Code::failed, "rank 1 speaks protocol 1 and rank 0 speaks 2; upgrade the older"));
    EXPECT_THAT(connecting_to("protocol:3 anything"), fails_with(Code::failed, "rank 1 speaks protocol 3"));
    EXPECT_THAT(connecting_to("protocol:2 127.0.0.1:1 xyz"), fails_with(Code::damaged, "rank 1 gives"));
    EXPECT_THAT(connecting_to("protocol:2"), fails_with(Code::damaged, "rank 1 gives"));
}

}  // namespace
}  // namespace ckpt::net
