// Four simulated ranks with RDP, on real shared memory.
#include "libckpt/memory/level.h"

#include <fcntl.h>

#include <barrier>

#include "common/base/digest.h"
#include "common/launch/shared_memory.h"
#include "libckpt/memory/packed_part.h"
#include "tests/support/scratch.h"
#include "tests/unit/memory/simulated_team.h"

namespace ckpt::memory {
namespace {

namespace fs = std::filesystem;

class Levels : public testing::Test {
protected:
    static std::string content(unsigned rank, std::uint64_t version) {
        return tests::random_bytes(3000 * rank + 100 * version, 10 * version + rank);
    }

    static void save(Level& level, unsigned rank, std::uint64_t version) {
        const std::string bytes = content(rank, version);
        const schemas::Entry entry{.kind = schemas::EntryKind::file, .size_bytes = bytes.size()};
        level.save("save", {1, version}, [&] {
            return std::vector<store::Content>{{entry, store::source_of(base::bytes_of(bytes))}};
        });
    }

    base::Path folder_on(char node) const {
        return launch::make_shared_memory_folder("job-" +
                                                 base::digest_of(base::bytes_of(setup.job.hex() + node)).hex());
    }

    // One start of the job, with a letter for each rank's node. It ends as if killed, with its memory left as it is.
    // Returns the version that the ranks recovered, or 0.
    std::uint64_t run(const std::string& nodes, const std::function<void(Level&, unsigned, Network&)>& work = nullptr,
                      std::uint64_t floor = 0) {
        const tests::ScratchFolder kept;
        std::barrier ended(nodes.size(), [&]() noexcept {
            for (const char node : nodes)
                fs::copy(folder_on(node), kept / std::string(1, node),
                         fs::copy_options::recursive | fs::copy_options::skip_existing);
        });
        Network network;
        std::atomic<std::uint64_t> version = 0;
        on_ranks(network, nodes.size(), [&](team::Team& team) {
            Level level(team, team.size(), setup, {nodes[team.rank()]});
            if (const auto stamp = level.recover([&] { return schemas::MemoryStamp{1, floor}; })) {
                PackedPart part(level.data(), "job", team.size());
                EXPECT_TRUE(store::read_whole(part.reader(0), part.manifest(0).entries.at(0)) ==
                            content(team.rank(), stamp->sequence));
                version = stamp->sequence;
            }
            try {
                if (work) work(level, team.rank(), network);
            } catch (const Death&) {
                ++deaths;
            }
            ended.arrive_and_wait();
        });
        for (const char node : nodes)
            fs::copy(kept / std::string(1, node), folder_on(node),
                     fs::copy_options::recursive | fs::copy_options::skip_existing);
        return version;
    }

    void save_twice() {
        run("abcd", [](Level& level, unsigned rank, Network&) {
            for (const std::uint64_t version : {1, 2}) save(level, rank, version);
        });
    }
    void lose(const std::string& nodes) const {
        for (const char node : nodes) base::remove_tree(folder_on(node));
    }
    void TearDown() override { lose("abcdxy"); }

    const schemas::MemorySetup setup{schemas::MemoryCode::rdp, 8, base::Digest::random()};
    std::atomic<unsigned> deaths = 0;
};

TEST_F(Levels, FindRanksThatHaveChangedPlacesAndRebuildTheRestInFull) {
    save_twice();
    lose("bd");
    EXPECT_EQ(run("cxay"), 2);
    lose("ac");
    EXPECT_EQ(run("axcy"), 2);  // from the two that were rebuilt
    lose("axc");
    EXPECT_EQ(run("axcy"), 0);
}

TEST_F(Levels, GiveWayToSomethingNewerOnDisk) {
    save_twice();
    EXPECT_EQ(run("abcd", nullptr, 2), 2);
    EXPECT_EQ(run("abcd", nullptr, 3), 0);
}

TEST_F(Levels, TakeADamagedSlotForALostOne) {
    save_twice();
    for (const auto& [node, file, offset] : {std::tuple('a', "rank-0.1", 4200), {'b', "rank-1.1", 8200}})
        base::File::open(folder_on(node) / file, O_WRONLY).write_at(offset, base::bytes_of("rot"));
    EXPECT_EQ(run("abcd"), 2);
}

TEST_F(Levels, SurviveTwoLossesWhereverASaveIsCutShort) {
    std::set<std::uint64_t> seen;
    for (std::uint64_t messages = 0; messages == 0 || deaths.exchange(0) > 0; messages += 3) {
        lose("abcd");
        std::barrier armed(4);
        run("abcd", [&](Level& level, unsigned rank, Network& network) {
            for (const std::uint64_t version : {1, 2}) save(level, rank, version);
            armed.arrive_and_wait();
            if (rank == 0) network.messages_left = messages;
            armed.arrive_and_wait();
            save(level, rank, 3);
        });
        lose("ac");
        seen.insert(run("abcd"));
    }
    EXPECT_EQ(seen, (std::set<std::uint64_t>{2, 3}));
}

TEST_F(Levels, KeepTheLastVersionWhenOneRankHasNoRoom) {
    run("abcd", [](Level& level, unsigned rank, Network&) {
        save(level, rank, 1);
        for (int time = 0; time < 2; ++time) {
            const auto contents = [&]() -> std::vector<store::Content> {
                if (rank == 2) base::fail(base::Code::no_space, "full");
                return {};
            };
            EXPECT_THROW(level.save("save", {1, 2}, contents), base::Error);
        }
    });
    lose("ab");
    EXPECT_EQ(run("abcd"), 1);
}

}  // namespace
}  // namespace ckpt::memory
