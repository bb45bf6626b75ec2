#include "libckpt/store/segment_sink.h"

#include <algorithm>

#include "common/base/text.h"

namespace ckpt::store {

base::ByteSpan SegmentSink::reserve(std::size_t size_bytes) {
    if (filled_bytes_ + size_bytes > segment_bytes) seal();
    if (filling_.size() == 0) {
        while (outgoing_.size() > 1) settle_oldest();
        filling_ = buffers_.take();
    }
    return filling_.span().subspan(filled_bytes_, size_bytes);
}

void SegmentSink::append(schemas::Block& block) {
    block.segment = records_.size();
    block.offset = filled_bytes_;
    filled_bytes_ += block.stored_bytes;
}

void SegmentSink::seal() {
    outgoing_.push_back({records_.size(), std::exchange(filling_, {}).share().slice(0, filled_bytes_), nullptr});
    records_.emplace_back();
    filled_bytes_ = 0;
    place_and_send(outgoing_.back());
}

void SegmentSink::place_and_send(Outgoing& segment) {
    const std::uint64_t size_bytes = segment.content.view.size();
    schemas::PlaceSegment::Reply placed;
    try {
        placed = session_.ask(schemas::PlaceSegment{request_.key, request_.rank, request_.scheme, size_bytes,
                                                    failed_stores_, request_.own_node});
    } catch (const base::Error& error) {
        if (failures_.empty()) throw;
        base::fail(error.code(), "{}; {}", error.what(), base::join(failures_, "; "));
    }
    if (!placed.warning.empty()) request_.warn(placed.warning);
    segment.upload = std::make_shared<segment::Upload>(placed.segment,
                                                       segment::shape_for(segment::to_scheme(placed.code), size_bytes),
                                                       placed.targets, segment.content);
    uploader_.start(segment.upload, placed.ticket);
}

// Each round rules out at least one more node, so it ends: in success, or when the manager has too few left.
void SegmentSink::settle_oldest() {
    Outgoing& segment = outgoing_.front();
    while (true) {
        session_.loop().run_until([&] { return segment.upload->has_ended(); });
        if (segment.upload->failures().empty()) break;
        for (const segment::TargetFailure& failure : segment.upload->failures()) {
            if (std::ranges::count(failed_stores_, failure.target.store) > 0) continue;
            failed_stores_.push_back(failure.target.store);
            failures_.push_back(
                fmt::format("{} did not take its fragment: {}", failure.target.node, failure.error.what()));
            request_.warn(failures_.back());
        }
        place_and_send(segment);
    }
    records_[segment.index] = segment.upload->record();
    outgoing_.pop_front();
}

std::vector<schemas::SegmentRecord> SegmentSink::finish() {
    if (filled_bytes_ > 0) seal();
    while (!outgoing_.empty()) settle_oldest();
    return records_;
}

}  // namespace ckpt::store
