#include "libckpt/store/segment_sink.h"

#include <algorithm>

#include "common/base/text.h"

namespace ckpt::store {
namespace {

// Enough to keep the nodes busy while one segment is being placed and another synced.
constexpr std::size_t most_segments_under_way = 3;

}  // namespace

void SegmentSink::append(schemas::Block& block, base::ByteView stored, bool is_lasting) {
    if (filled_.size() + stored.size() > segment_bytes) seal();
    if (filled_.empty()) {
        while (outgoing_.size() >= most_segments_under_way) settle_oldest();
        filled_ = stored.first(0);
    }
    block.segment = records_.size();
    block.offset = filled_.size();
    if (buffer_.size() == 0 && !(is_lasting && stored.data() == filled_.data() + filled_.size())) {
        const auto has_buffer = [](const Outgoing& segment) { return segment.content.owner != nullptr; };
        while (std::ranges::count_if(outgoing_, has_buffer) > 1) settle_oldest();
        buffer_ = buffers_.take();
        std::copy(filled_.begin(), filled_.end(), buffer_.span().begin());
        filled_ = buffer_.span().first(filled_.size());
    }
    if (buffer_.size() > 0) std::copy(stored.begin(), stored.end(), buffer_.span().subspan(filled_.size()).begin());
    filled_ = {filled_.data(), filled_.size() + stored.size()};
}

void SegmentSink::seal() {
    outgoing_.push_back({records_.size(), {std::exchange(buffer_, {}).share().owner, std::exchange(filled_, {})}});
    records_.emplace_back();
    place_and_send(outgoing_.back());
}

// Returns false when the manager has no better place than that of the segment to be replaced, which then goes on.
bool SegmentSink::place_and_send(Outgoing& segment, const base::SegmentId& replaces) {
    const std::uint64_t size_bytes = segment.content.view.size();
    segment::require_memory_to_transfer(size_bytes);
    segment.slow_nodes_told = uploader_.slow_stores().size();
    schemas::PlaceSegment::Reply placed;
    try {
        placed =
            session_.ask(schemas::PlaceSegment{request_.key, request_.rank, request_.scheme, size_bytes, failed_stores_,
                                               request_.own_node, uploader_.slow_stores(), replaces});
    } catch (const base::Error& error) {
        if (failures_.empty()) throw;
        base::fail(error.code(), "{}; {}", error.what(), base::join(failures_, "; "));
    }
    if (placed.targets.empty() && !replaces.empty()) return false;
    if (!placed.warning.empty()) request_.warn(placed.warning);
    if (segment.upload) uploader_.abandon(*segment.upload);
    const std::uint64_t block_bytes = session_.transfer().block_bytes;
    const schemas::SegmentShape shape = segment::shape_for(segment::to_scheme(placed.code), size_bytes,
                                                           block_bytes != 0 ? block_bytes : segment::usual_piece_bytes);
    segment.upload = std::make_shared<segment::Upload>(placed.segment, shape, placed.targets, segment.content);
    uploader_.start(segment.upload, placed.ticket);
    return true;
}

const schemas::Location* SegmentSink::slow_target(const Outgoing& segment) const {
    const bool has_news = segment.slow_nodes_told < uploader_.slow_stores().size();
    return has_news ? uploader_.worth_replacing(*segment.upload) : nullptr;
}

// While it waits, any segment that a slow node holds up starts again with a spare node, if the manager has one.
void SegmentSink::wait_for(const Outgoing& segment) {
    const auto is_held_up = [&](const Outgoing& each) { return slow_target(each) != nullptr; };
    while (!segment.upload->has_ended()) {
        session_.loop().run_until(
            [&] { return segment.upload->has_ended() || std::ranges::any_of(outgoing_, is_held_up); });
        for (Outgoing& each : outgoing_) {
            if (!is_held_up(each)) continue;
            const std::string node = slow_target(each)->node;
            if (place_and_send(each, each.upload->record().id) && passed_over_.insert(node).second)
                request_.warn(fmt::format("{} is much slower than the other nodes, so a spare takes its place", node));
        }
    }
}

// Returns whether any of the failed targets is one that had not failed before.
bool SegmentSink::note_failures(const segment::Upload& upload) {
    const std::size_t known = failed_stores_.size();
    for (const segment::TargetFailure& failure : upload.failures()) {
        // This process is at a limit of its own, and would fail with any other node too.
        if (failure.error.code() == base::Code::exhausted) throw base::Error(failure.error);
        if (std::ranges::count(failed_stores_, failure.target.store) > 0) continue;
        failed_stores_.push_back(failure.target.store);
        failures_.push_back(fmt::format("{} did not take its fragment: {}", failure.target.node, failure.error.what()));
        request_.warn(failures_.back());
    }
    return failed_stores_.size() > known;
}

// Each new try rules out at least one more node, so this ends: in success, or when the manager has too few left. Only
// the first try may have been placed before its nodes were known to fail.
void SegmentSink::settle_oldest() {
    Outgoing& segment = outgoing_.front();
    for (bool is_first_try = true;; is_first_try = false) {
        wait_for(segment);
        if (segment.upload->failures().empty()) break;
        if (!note_failures(*segment.upload) && !is_first_try) {
            base::fail(base::Code::unavailable, "the manager offers only nodes that have failed: {}",
                       base::join(failures_, "; "));
        }
        place_and_send(segment);
    }
    records_[segment.index] = segment.upload->record();
    outgoing_.pop_front();
}

std::vector<schemas::SegmentRecord> SegmentSink::finish() {
    if (!filled_.empty()) seal();
    while (!outgoing_.empty()) settle_oldest();
    return records_;
}

}  // namespace ckpt::store
