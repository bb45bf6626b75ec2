#include "libckpt/store/pinned_checkpoint.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "common/base/log.h"
#include "common/base/text.h"
#include "libckpt/store/block_codec.h"
#include "libckpt/store/block_reader.h"

namespace ckpt::store {
namespace {

using base::Code;

schemas::OpenCheckpoint::Reply open_when_recalled(Session& session, const schemas::OpenCheckpoint& request) {
    for (std::string said;; session.loop().run_for(std::chrono::milliseconds(200))) {
        schemas::OpenCheckpoint::Reply reply = session.ask(request);
        if (reply.checkpoint.version != 0) return reply;
        if (reply.waiting.empty()) {
            base::log_warning("{}", reply.warning);
            base::fail(Code::not_found, "job {} has no checkpoint in this cluster", base::quote(request.job));
        }
        if (std::exchange(said, reply.waiting) != reply.waiting) base::log_info("{}", reply.waiting);
    }
}

// In the part's order, which is how its blocks refer to them. One that the map lacks is null.
std::vector<const schemas::SegmentRecord*> segments_of(const schemas::PartRecord& part, const FragmentMap& fragments) {
    std::map<base::SegmentId, const schemas::SegmentRecord*> by_id;
    for (const schemas::SegmentRecord& segment : fragments.segments) by_id[segment.id] = &segment;
    std::vector<const schemas::SegmentRecord*> segments;
    segments.reserve(part.segments.size());
    for (const base::SegmentId& id : part.segments) segments.push_back(by_id[id]);
    return segments;
}

// Leaves out runs of zeros, which are not stored, and takes a block that several extents share only once.
std::vector<const schemas::Block*> stored_blocks_of(std::span<const Extent> extents) {
    std::vector<const schemas::Block*> blocks;
    for (const Extent& extent : extents) {
        if (extent.block->stored_bytes != 0 && (blocks.empty() || *blocks.back() != *extent.block))
            blocks.push_back(extent.block);
    }
    return blocks;
}

}  // namespace

void require_known_format(std::uint16_t format) {
    if (format > schemas::format_version) {
        base::fail(Code::failed, "the checkpoint has format {}, and this release reads up to {}; upgrade gridckpt",
                   format, schemas::format_version);
    }
}

FragmentMap::FragmentMap(Session& session, std::vector<schemas::SegmentRecord> records,
                         std::span<const schemas::Location> locations, std::span<const std::string> tickets)
    : segments(std::move(records)), fetcher(session.client(), locations, tickets, session.access().manager) {}

bool FragmentMap::has_moved_since(const FragmentMap& older, std::size_t segment) const {
    const std::vector<base::StoreId>& stores = segments.at(segment).stores;
    if (segment >= older.segments.size() || stores != older.segments[segment].stores) return true;
    return std::ranges::any_of(stores, [&](const base::StoreId& store) {
        const schemas::Location& now = fetcher.location(store);
        const schemas::Location& before = older.fetcher.location(store);
        return !now.address.empty() && (now.address != before.address || now.key != before.key);
    });
}

bool FragmentMap::has_moved_since(const FragmentMap& older) const {
    for (std::size_t segment = 0; segment < segments.size(); ++segment) {
        if (has_moved_since(older, segment)) return true;
    }
    return false;
}

PinnedCheckpoint::PinnedCheckpoint(Session& session, schemas::OpenCheckpoint request)
    : session_(session), request_(std::move(request)) {
    request_.lease = session_.lease().id();
    request_.patient = true;
    schemas::OpenCheckpoint::Reply reply = open_when_recalled(session_, request_);
    require_known_format(reply.checkpoint.format);
    adopt_locations(reply);
    record_ = std::move(reply.checkpoint);
    warning_ = std::move(reply.warning);
    session_.lease().pin(record_.id);
}

PinnedCheckpoint::~PinnedCheckpoint() {
    session_.lease().unpin(record_.id);
}

void PinnedCheckpoint::adopt_locations(schemas::OpenCheckpoint::Reply& reply) {
    fragments_ = std::make_shared<FragmentMap>(session_, std::exchange(reply.checkpoint.segments, {}), reply.locations,
                                               reply.tickets);
}

bool PinnedCheckpoint::refresh_locations() {
    schemas::OpenCheckpoint again = request_;
    again.version = record_.version;
    again.even_out_of_reach = true;
    try {
        schemas::OpenCheckpoint::Reply reply = session_.ask(again);
        if (reply.checkpoint.id != record_.id) return false;
        adopt_locations(reply);
        return true;
    } catch (const base::Error& error) {
        if (error.code() != Code::not_found) throw;
        return false;
    }
}

void PinnedCheckpoint::read(const schemas::PartRecord& part, std::vector<Extent> extents,
                            const std::optional<DataKey>& key, const Sink& sink) {
    // An incremental checkpoint's blocks lie all over its segments, so reading in the order of the content would fetch
    // stripes again and again.
    std::ranges::stable_sort(extents, {}, [](const Extent& extent) {
        return std::tuple(extent.block->stored_bytes == 0, extent.block->segment, extent.block->offset);
    });
    std::span<const Extent> unread = extents;
    std::optional<base::Error> failure;  // of the first try at the current block's current locations
    for (unsigned refreshes = 0;; ++refreshes) {
        const std::size_t unread_before = unread.size();
        const std::optional<base::Error> latest = read_from_known_locations(part, unread, key, sink);
        if (!latest) return;
        if (unread.size() < unread_before) refreshes = 0;
        if (!failure || refreshes == 0) failure = latest;

        const std::shared_ptr<const FragmentMap> tried = fragments_;
        try {
            if (refreshes == most_location_refreshes || !refresh_locations()) break;
        } catch (const base::Error& error) {
            // The fragments may well be intact elsewhere, so this must not count as a reason to fall back.
            base::fail(error.code() == Code::exhausted ? Code::exhausted : Code::unreachable,
                       "{}; and whether they have moved is not known: {}", failure->what(), error.what());
        }
        // Unchanged locations get one more try, because a node may have restarted at the same address.
        if (fragments_->has_moved_since(*tried)) {
            failure.reset();
        } else if (refreshes > 0) {
            break;
        }
    }
    throw base::Error(*failure);
}

// Takes what it has delivered off the front of `unread`. Returns the error if it runs out of fragments.
std::optional<base::Error> PinnedCheckpoint::read_from_known_locations(const schemas::PartRecord& part,
                                                                       std::span<const Extent>& unread,
                                                                       const std::optional<DataKey>& key,
                                                                       const Sink& sink) {
    const std::shared_ptr<const FragmentMap> fragments = fragments_;
    BlockReader blocks(fragments->fetcher, segments_of(part, *fragments), stored_blocks_of(unread),
                       segment::TransferSchedule(session_.transfer(), part.rank));
    BlockDecoder decoder(key);
    base::ByteView content;
    for (const schemas::Block* last = nullptr; !unread.empty(); unread = unread.subspan(1)) {
        const schemas::Block& block = *unread.front().block;
        if (block.stored_bytes == 0) {
            content = {};
        } else if (last == nullptr || *last != block) {
            try {
                content = decoder.decode(block, blocks.next());
            } catch (const base::Error& error) {
                if (error.code() != Code::unavailable) throw;
                return error;
            }
        }
        last = &block;
        sink(unread.front(), content);
    }
    for (const auto& [node, error] : blocks.troubles()) {
        if (error.code() != Code::exhausted) troubles_.try_emplace(node, error);  // that one is no fault of the node's
    }
    return std::nullopt;
}

}  // namespace ckpt::store
