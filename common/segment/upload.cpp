#include "common/segment/upload.h"

#include <algorithm>

#include "common/base/digest.h"

namespace ckpt::segment {

Upload::Upload(const base::SegmentId& id, const schemas::SegmentShape& shape, std::vector<schemas::Location> targets,
               base::SharedBytes content)
    : record_{.id = id, .shape = shape},
      layout_(shape),
      targets_(std::move(targets)),
      fragments_(layout_.scheme().fragments()),
      unsent_pieces_(fragments_.size() * layout_.stripes()),
      maker_(layout_, content) {
    if (targets_.size() != fragments_.size() || content.view.size() != shape.size_bytes) {
        base::fail(base::Code::invalid, "a segment's targets or content do not fit its shape");
    }
}

std::uint64_t Upload::unconfirmed_bytes(const base::StoreId& store) const {
    std::uint64_t bytes = 0;
    for (unsigned i = 0; i < targets_.size(); ++i) {
        if (targets_[i].store == store) bytes += layout_.fragment_bytes() - fragments_[i].answered_bytes;
    }
    return bytes;
}

Upload::Block Upload::take_block(coding::Coder& coder, unsigned fragment, std::uint32_t pieces) {
    Block block{{.store = targets_[fragment].store,
                 .fragment = {record_.id, static_cast<std::uint16_t>(fragment)},
                 .shape = record_.shape,
                 .piece = pieces_sent(fragment)},
                {}};
    for (PieceMaker::Piece& piece : maker_.take(coder, fragment, pieces)) {
        block.size_bytes += piece.bytes.view.size();
        block.bytes.parts.push_back(std::move(piece.bytes));
        block.request.digests.push_back(piece.digest);
        fragments_[fragment].sent.push_back(piece.digest);
    }
    unsent_pieces_ -= pieces;
    ++unanswered_;
    return block;
}

void Upload::note_answer(const Block& block, const base::Result<net::Answer<schemas::WritePiece>>& answer) {
    --unanswered_;
    if (!answer.ok()) return note_failure(block.request.fragment.index, answer.error());
    Fragment& fragment = fragments_[block.request.fragment.index];
    fragment.answered_bytes += block.size_bytes;
    if (const base::Digest& digest = answer.value().reply.fragment_digest; !digest.empty()) fragment.confirmed = digest;
    if (has_ended() && failures_.empty()) check_confirmations();
}

void Upload::note_failure(unsigned fragment, const base::Error& error) {
    const auto same_target = [&](const TargetFailure& known) { return known.target == targets_[fragment]; };
    if (std::ranges::none_of(failures_, same_target)) failures_.push_back({targets_[fragment], error});
}

// A fragment counts only if its node has named the very bytes that were sent as durable.
void Upload::check_confirmations() {
    for (unsigned i = 0; i < fragments_.size(); ++i) {
        record_.fragment_digests.push_back(base::digest_of_list(fragments_[i].sent));
        record_.stores.push_back(targets_[i].store);
        if (fragments_[i].confirmed != record_.fragment_digests.back()) {
            note_failure(i, base::Error(base::Code::failed, "it did not confirm the fragment"));
        }
    }
}

}  // namespace ckpt::segment
