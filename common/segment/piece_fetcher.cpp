#include "common/segment/piece_fetcher.h"

#include "common/base/digest.h"
#include "schemas/storage.h"

namespace ckpt::segment {

PieceFetcher::PieceFetcher(net::Client& client, std::span<const schemas::Location> locations) : client_(client) {
    for (const schemas::Location& location : locations) locations_[location.store] = location;
}

const schemas::Location& PieceFetcher::location(const base::StoreId& store) const {
    static const schemas::Location unknown{.node = "an unknown node"};
    const auto found = locations_.find(store);
    return found != locations_.end() ? found->second : unknown;
}

base::Subscription PieceFetcher::fetch(const schemas::SegmentRecord& segment, unsigned fragment, std::uint32_t piece,
                                       Done done) const {
    const schemas::Location& source = location(segment.stores[fragment]);
    if (source.address.empty()) {
        return loop().after({}, [done] { done(base::Error(base::Code::unavailable, "offline, or its data is gone")); });
    }
    const auto check = [&segment, fragment, piece](const net::Answer<schemas::ReadPiece>& answer) {
        const std::vector<base::Digest>& digests = answer.reply.piece_digests;
        if (base::digest_of_list(digests) != segment.fragment_digests[fragment] || piece >= digests.size() ||
            base::digest_of(answer.bulk.view) != digests[piece]) {
            base::fail(base::Code::damaged, "it returned other bytes than were stored");
        }
        return answer.bulk;
    };
    return client_.call({source.address, source.key},
                        schemas::ReadPiece{{segment.id, static_cast<std::uint16_t>(fragment)}, piece},
                        [check, done = std::move(done)](const auto& answer) {
                            done(base::capture([&] { return check(answer.value()); }));
                        });
}

}  // namespace ckpt::segment
