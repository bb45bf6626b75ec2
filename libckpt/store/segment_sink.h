// Packs blocks into segments, and sees each segment stored, on other nodes if its first ones fail or are slow.
#pragma once

#include <deque>
#include <functional>
#include <set>

#include "common/base/buffer_pool.h"
#include "common/segment/uploader.h"
#include "libckpt/store/session.h"

namespace ckpt::store {

// One segment is filled while the one before is sent, so two of these are a writer's whole memory.
constexpr std::size_t segment_bytes = 32 * base::MiB;

// What all segments of one rank's part have in common.
struct SaveRequest {
    schemas::SaveKey key{};
    std::uint32_t rank = 0;
    std::uint32_t ranks = 1;
    std::string scheme{};
    bool compress = false;
    std::string own_node{};
    schemas::RemotePolicy remote{};
    std::function<void(const std::string&)> warn{};
};

// Segments are sent while the session's loop runs, so the caller polls it between blocks.
class SegmentSink {
public:
    SegmentSink(Session& session, const SaveRequest& request, base::BufferPool& buffers)
        : session_(session),
          request_(request),
          buffers_(buffers),
          uploader_(session.client(), {.manager = session.access().manager,
                                       .schedule = segment::TransferSchedule(session.transfer(), request.rank),
                                       .own_node = request.own_node}) {}

    // Takes a block's stored bytes, and sets its place. May wait for earlier segments. Bytes that are lasting stay as
    // they are for as long as the sink does: a segment of those that lie end to end is sent without being copied.
    void append(schemas::Block& block, base::ByteView stored, bool is_lasting = false);

    // Waits until every segment is durable. Blocks refer to them by their index here.
    std::vector<schemas::SegmentRecord> finish();

    std::uint64_t sent_bytes() const { return uploader_.sent_bytes(); }

private:
    struct Outgoing {
        std::size_t index = 0;
        base::SharedBytes content;
        std::shared_ptr<segment::Upload> upload{};
        std::size_t slow_nodes_told =
            0;  // how many slow nodes the manager was told of when it last placed this segment
    };

    void seal();
    bool place_and_send(Outgoing& segment, const base::SegmentId& replaces = {});
    const schemas::Location* slow_target(const Outgoing& segment) const;
    void wait_for(const Outgoing& segment);
    bool note_failures(const segment::Upload& upload);
    void settle_oldest();

    Session& session_;
    const SaveRequest& request_;
    base::BufferPool& buffers_;
    segment::Uploader uploader_;

    base::ByteView filled_;  // the next segment so far: lasting bytes, or the start of the buffer
    base::Buffer buffer_;
    std::deque<Outgoing> outgoing_;
    std::vector<schemas::SegmentRecord> records_;
    std::vector<base::StoreId> failed_stores_;
    std::vector<std::string> failures_;
    std::set<std::string> passed_over_;
};

}  // namespace ckpt::store
