// One try at storing one segment: what each fragment has left to send, and what its node has answered. It does no I/O.
#pragma once

#include <vector>

#include "common/base/error.h"
#include "common/net/rpc/client.h"
#include "common/segment/piece_maker.h"
#include "schemas/catalog.h"
#include "schemas/storage.h"

namespace ckpt::segment {

struct TargetFailure {
    schemas::Location target;
    base::Error error;
};

class Upload {
public:
    struct Block {
        schemas::WritePiece request;
        net::Bulk bytes;
        std::uint64_t size_bytes = 0;
    };

    Upload(const base::SegmentId& id, const schemas::SegmentShape& shape, std::vector<schemas::Location> targets,
           base::SharedBytes content);

    // Every fragment is durable, or some target has failed.
    bool has_ended() const { return unanswered_ == 0 && !wants_to_send(); }
    const std::vector<TargetFailure>& failures() const { return failures_; }
    // Complete once the upload has ended with no failure.
    const schemas::SegmentRecord& record() const { return record_; }

    const Layout& layout() const { return layout_; }
    const std::vector<schemas::Location>& targets() const { return targets_; }
    std::uint64_t unconfirmed_bytes(const base::StoreId& store) const;

    // Only the Uploader calls these.
    bool wants_to_send() const { return failures_.empty() && unsent_pieces_ > 0; }
    std::uint32_t pieces_sent(unsigned fragment) const { return fragments_[fragment].sent.size(); }
    Block take_block(coding::Coder& coder, unsigned fragment, std::uint32_t pieces);
    void note_answer(const Block& block, const base::Result<net::Answer<schemas::WritePiece>>& answer);

private:
    struct Fragment {
        std::vector<base::Digest> sent;
        std::uint64_t answered_bytes = 0;
        base::Digest confirmed;
    };

    void note_failure(unsigned fragment, const base::Error& error);
    void check_confirmations();

    schemas::SegmentRecord record_;
    Layout layout_;
    std::vector<schemas::Location> targets_;
    std::vector<Fragment> fragments_;
    std::uint64_t unsent_pieces_;
    std::size_t unanswered_ = 0;
    std::vector<TargetFailure> failures_;
    PieceMaker maker_;
};

}  // namespace ckpt::segment
