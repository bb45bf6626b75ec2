#include "common/segment/piece_fetcher.h"

#include "common/base/digest.h"
#include "schemas/storage.h"

namespace ckpt::segment {
namespace {

bool is_what_was_stored(const schemas::SegmentRecord& segment, unsigned fragment, Run pieces,
                        const net::Answer<schemas::ReadPiece>& answer) {
    const Layout layout(segment.shape);
    const std::vector<base::Digest>& digests = answer.reply.piece_digests;
    return base::digest_of_list(digests) == segment.fragment_digests[fragment] && digests.size() >= pieces.end() &&
           answer.bulk.view.size() == layout.block_bytes(pieces) &&
           !layout.first_wrong_piece(pieces, answer.bulk.view, std::span(digests).subspan(pieces.first));
}

}  // namespace

PieceFetcher::PieceFetcher(net::Client& client, std::span<const schemas::Location> locations,
                           std::span<const std::string> tickets, const net::Endpoint& manager)
    : tickets_(client, manager, tickets) {
    for (const schemas::Location& location : locations) locations_[location.store] = location;
}

const schemas::Location& PieceFetcher::location(const base::StoreId& store) const {
    static const schemas::Location unknown{.node = "an unknown node"};
    const auto found = locations_.find(store);
    return found != locations_.end() ? found->second : unknown;
}

base::Subscription PieceFetcher::fetch(const schemas::SegmentRecord& segment, unsigned fragment, Run pieces,
                                       const Done& done) const {
    const auto step = std::make_shared<base::Subscription>();
    // Generous, because a busy node shares a small bandwidth among all its readers.
    send(*step, segment, fragment, pieces, base::now() + std::chrono::minutes(10), done);
    return step;
}

void PieceFetcher::send(base::Subscription& step, const schemas::SegmentRecord& segment, unsigned fragment, Run pieces,
                        base::Time give_up_at, const Done& done) const {
    const schemas::Location& source = location(segment.stores[fragment]);
    if (source.address.empty()) {
        const char* why = source.busy ? "busy, and serves no reads then" : "offline, or its data is gone";
        step = loop().after({}, [done, why] { done(base::Error(base::Code::unavailable, why)); });
        return;
    }
    const auto check = [&segment, fragment, pieces](const net::Answer<schemas::ReadPiece>& answer) {
        if (!is_what_was_stored(segment, fragment, pieces, answer))
            base::fail(base::Code::damaged, "it returned other bytes than were stored");
        return answer.bulk;
    };
    const auto again = [=, this, &step, &segment] { send(step, segment, fragment, pieces, give_up_at, done); };
    const std::uint64_t size_bytes = Layout(segment.shape).block_bytes(pieces);
    const schemas::ReadPiece request{.fragment = {segment.id, static_cast<std::uint16_t>(fragment)},
                                     .piece = pieces.first,
                                     .more = pieces.count - 1,
                                     .size_bytes = size_bytes};
    step = tickets_.call({source.address, source.key}, request, [=, this, &step](const auto& answer) {
        if (answer.ok() || answer.error().code() != base::Code::try_again || base::now() >= give_up_at) {
            return done(base::capture([&] { return check(answer.value()); }));
        }
        step = loop().after(std::chrono::milliseconds(500), again);
    });
}

}  // namespace ckpt::segment
