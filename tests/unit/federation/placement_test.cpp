// Placing fragments in clusters, and coding them.
#include "federation/records/parcels.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"
#include "tests/unit/federation/sample_records.h"

namespace ckpt::federation {
namespace {

using testing::UnorderedElementsAre;

std::vector<std::size_t> sizes_of(const schemas::RemoteSegment& segment) {
    std::vector<std::size_t> sizes;
    for (const schemas::Parcel& parcel : segment.parcels) sizes.push_back(parcel.fragments.size());
    return sizes;
}

TEST(ParcelPlacement, IsEvenAndGivesNoClusterMoreThanDecodingNeeds) {
    EXPECT_THAT(sizes_of(spread_over(make_hosts(3))), UnorderedElementsAre(11, 11, 10));
    EXPECT_THAT(sizes_of(spread_over(make_hosts(1))), UnorderedElementsAre(16));
    EXPECT_THAT(sizes_of(spread_over(make_hosts(2), "replica:5")), UnorderedElementsAre(1, 1));
}

TEST(ParcelPlacement, CountsTheWorstLossesOfClusters) {
    const std::map<std::size_t, int> by_hosts = {{0, -1}, {1, 0}, {2, 1}, {3, 1}, {4, 2}, {5, 2}, {8, 4}, {40, 16}};
    for (const auto& [hosts, losses] : by_hosts)
        EXPECT_EQ(can_lose(spread_over(make_hosts(hosts)), all_present), losses) << hosts;
    const auto hosts = make_hosts(3);
    EXPECT_EQ(can_lose(spread_over(hosts), all_but(hosts[0], Presence::awaited)), 0);
}

TEST(ParcelPlacement, WaitsForAnAbsentClusterAndReplacesOneThatIsGone) {
    const auto hosts = make_hosts(3);
    const auto others = std::span(hosts).subspan(1);
    schemas::RemoteSegment segment = spread_over(hosts);
    EXPECT_TRUE(plan_parcels(segment, others, all_but(hosts[0], Presence::awaited)).empty());
    place(segment, others, all_but(hosts[0], Presence::gone));
    EXPECT_EQ(std::ranges::count(segment.parcels, hosts[0], &schemas::Parcel::host), 0);
    EXPECT_EQ(can_lose(segment, all_present), 1);
}

TEST(ParcelPlacement, KeepsAGoneClustersParcelWhileNoOtherHasItsFragments) {
    const auto hosts = make_hosts(2);
    schemas::RemoteSegment segment = spread_over(hosts);
    place(segment, std::span(hosts).subspan(1), all_but(hosts[0], Presence::gone));
    EXPECT_EQ(can_lose(segment, all_present), 1);
}

TEST(Parcels, OfAnyTwoOfThreeClustersGiveTheBytesBackAndWrongBytesAreRefused) {
    for (const std::size_t size : {1, 1025, 2 * 1024 * 1024, 4'500'001}) {
        const std::string content = tests::random_bytes(size);
        schemas::RemoteSegment segment = spread_over(make_hosts(3), "ida:16+16", size);
        const std::size_t fragment_bytes = segment::Layout(segment.shape).fragment_bytes();
        for (std::size_t lost = 0; lost < 3; ++lost) {
            std::map<std::uint16_t, base::Buffer> fragments;
            for (const std::size_t kept : {(lost + 1) % 3, (lost + 2) % 3}) {
                const std::vector<std::uint16_t> indexes = segment.parcels[kept].fragments;
                const base::SharedBytes parcel = make_parcel(segment, base::bytes_of(content), indexes);
                for (std::size_t i = 0; i < indexes.size(); ++i) {
                    const base::Buffer& fragment = fragments[indexes[i]] = base::Buffer(fragment_bytes);
                    std::ranges::copy(parcel.view.subspan(i * fragment_bytes, fragment_bytes), fragment.span().begin());
                }
            }
            EXPECT_TRUE(base::text_of(decode_segment(segment, fragments).view) == content) << size;
            for (const auto& [index, fragment] : fragments) fragment.span()[0] ^= std::byte{1};
            EXPECT_THAT([&] { decode_segment(segment, fragments); }, tests::fails_with(base::Code::damaged, "digest"));
        }
        const std::string other = static_cast<char>(content[0] ^ 1) + content.substr(1);
        EXPECT_THAT([&] { make_parcel(segment, base::bytes_of(other), {0}); },
                    tests::fails_with(base::Code::damaged, "digest"));
    }
}

}  // namespace
}  // namespace ckpt::federation
