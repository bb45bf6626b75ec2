#include "libckpt/memory/reduction.h"

#include <bit>
#include <numeric>

#include "tests/support/scratch.h"
#include "tests/unit/memory/simulated_team.h"

namespace ckpt::memory {
namespace {

using schemas::MemoryCode;

struct Member {
    std::string data;
    std::string parity;

    Share share() { return {std::as_writable_bytes(std::span(data)), std::as_writable_bytes(std::span(parity))}; }
    bool operator==(const Member&) const = default;
};

struct Encoded {
    Encoded(MemoryCode code, const std::vector<std::uint64_t>& sizes, bool dedicated = false)
        : group{code, dedicated, std::vector<std::uint32_t>(sizes.size()), sizes} {
        std::iota(group.members.begin(), group.members.end(), 0);
        for (unsigned i = 0; i < sizes.size(); ++i)
            members.push_back(
                {tests::random_bytes(sizes[i], i + 1), std::string(Striping(group).parity_bytes(i), '?')});
        on_ranks(network, sizes.size(), [&](team::Team& team) { encode(team, group, members[team.rank()].share()); });
    }

    bool survives(const std::vector<unsigned>& lost) const {
        std::vector<Member> left = members;
        for (const unsigned i : lost)
            left[i] = {std::string(left[i].data.size(), '!'), std::string(left[i].parity.size(), '!')};
        Network other;
        on_ranks(other, left.size(), [&](team::Team& team) { rebuild(team, group, lost, left[team.rank()].share()); });
        return left == members;
    }

    void expect_every_loss_survived() const {
        for (unsigned mask = 1; mask < 1U << members.size(); ++mask) {
            if (static_cast<unsigned>(std::popcount(mask)) > tolerance(group.code, members.size())) continue;
            std::vector<unsigned> lost;
            for (unsigned i = 0; i < members.size(); ++i) {
                if ((mask >> i & 1U) != 0) lost.push_back(i);
            }
            EXPECT_TRUE(survives(lost)) << name_of(group.code) << " of " << members.size() << ", lost mask " << mask;
        }
    }

    schemas::MemoryGroup group;
    std::vector<Member> members;
    Network network;
};

constexpr std::array all_codes = {MemoryCode::parity, MemoryCode::rdp, MemoryCode::bcode, MemoryCode::rs};

TEST(Reduction, RebuildsEveryLossThatTheCodeAllowsAmongRanksOfDifferentSizes) {
    for (const MemoryCode code : all_codes) {
        for (unsigned size = fewest_members(code); size <= 7; ++size) {
            std::vector<std::uint64_t> sizes = {20011, 1, 0, 20480, 777, 64, 9000};
            sizes.resize(size);
            Encoded(code, sizes).expect_every_loss_survived();
        }
    }
}

TEST(Reduction, WorksOverManyRoundsAndInTheWidestGroups) {
    for (const MemoryCode code : all_codes) {
        const std::vector<unsigned> lost = code == MemoryCode::parity ? std::vector{0U} : std::vector{0U, 3U};
        EXPECT_TRUE(Encoded(code, {3 * base::MiB + 5, base::MiB, 100, 2 * base::MiB}).survives(lost)) << name_of(code);
        EXPECT_TRUE(Encoded(code, std::vector<std::uint64_t>(14, 5000)).survives(lost)) << name_of(code);
    }
}

TEST(Reduction, GivesDedicatedRanksAllTheParity) {
    const Encoded raid4(MemoryCode::parity, {5000, 5000, 5000, 0}, true);
    for (std::size_t at = 0; at < 5000; ++at)
        ASSERT_EQ(raid4.members[3].parity[at],
                  raid4.members[0].data[at] ^ raid4.members[1].data[at] ^ raid4.members[2].data[at]);
    raid4.expect_every_loss_survived();
    const Encoded rdp(MemoryCode::rdp, {5000, 70, 9000, 0, 0}, true);
    EXPECT_EQ(rdp.members[0].parity + rdp.members[1].parity + rdp.members[2].parity, "");
    rdp.expect_every_loss_survived();
}

TEST(Reduction, SpreadsTheParityEvenlyAndSendsEachByteAboutOnce) {
    const Encoded encoded(MemoryCode::rdp, std::vector<std::uint64_t>(6, base::MiB));
    for (const Member& member : encoded.members) EXPECT_EQ(member.parity.size(), base::MiB / 2);
    EXPECT_EQ(encoded.network.sent_bytes, 6 * base::MiB * 5 / 4);
}

}  // namespace
}  // namespace ckpt::memory
