#include "common/segment/uploader.h"

#include <algorithm>

#include "common/base/digest.h"

namespace ckpt::segment {

using namespace std::chrono_literals;

Upload::Upload(const base::SegmentId& id, const schemas::SegmentShape& shape, std::vector<schemas::Location> targets,
               base::SharedBytes content)
    : record_{.id = id, .shape = shape},
      layout_(shape),
      code_(coding::make_code(layout_.scheme())),
      targets_(std::move(targets)),
      content_(std::move(content)),
      fragments_(layout_.scheme().fragments()) {
    if (targets_.size() != fragments_.size() || content_.view.size() != shape.size_bytes) {
        base::fail(base::Code::invalid, "a segment's targets or content do not fit its shape");
    }
}

std::vector<base::SharedBytes> Upload::encode_stripe(std::uint32_t stripe) const {
    const std::size_t piece_bytes = layout_.piece_bytes(stripe);
    base::SharedBytes bytes = content_.slice(layout_.stripe_offset(stripe), layout_.payload_bytes(stripe));
    if (const std::size_t padded_bytes = piece_bytes * layout_.scheme().data; bytes.view.size() < padded_bytes) {
        const base::Buffer padded(padded_bytes);
        std::fill(std::ranges::copy(bytes.view, padded.span().begin()).out, padded.span().end(), std::byte{0});
        bytes = padded.share();
    }

    std::vector<base::SharedBytes> pieces(fragments_.size());
    std::vector<base::ByteSpan> to_encode(fragments_.size());
    for (unsigned i = 0; i < pieces.size(); ++i) {
        if (const auto offset = code_->plain_offset(i, piece_bytes)) {
            pieces[i] = bytes.slice(*offset, piece_bytes);
        } else {
            const base::Buffer coded(piece_bytes);
            to_encode[i] = coded.span();
            pieces[i] = coded.share();
        }
    }
    code_->encode(bytes.view, to_encode);
    return pieces;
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

void Uploader::start(const std::shared_ptr<Upload>& upload, const std::string& ticket) {
    upload->tickets_.emplace(client_, manager_, std::span(&ticket, 1));
    queue_.push_back(upload);
    pump();
}

void Uploader::pump() {
    while (!queue_.empty()) {
        const auto upload = queue_.front().lock();
        if (!upload || !upload->wants_to_send()) {
            queue_.pop_front();
        } else if (has_credit(*upload)) {
            send_stripe(*upload);
        } else {
            return;
        }
    }
}

bool Uploader::has_credit(const Upload& upload) {
    constexpr std::uint64_t most_unanswered_bytes = 8 * base::MiB;  // each is also copied into a frame
    const std::uint64_t next_bytes =
        upload.layout_.piece_bytes(upload.next_stripe_) * upload.layout_.scheme().fragments_per_share();
    return unanswered_bytes_ < most_unanswered_bytes &&
           std::ranges::all_of(upload.targets_, [&](const schemas::Location& target) {
               const Account& account = accounts_[target.store];
               return account.unanswered_bytes == 0 || account.unanswered_bytes + next_bytes <= account.credit_bytes;
           });
}

void Uploader::send_stripe(Upload& upload) {
    const std::uint32_t stripe = upload.next_stripe_++;
    const std::vector<base::SharedBytes> pieces = upload.encode_stripe(stripe);
    for (std::size_t i = 0; i < pieces.size(); ++i) {
        const schemas::WritePiece request{.store = upload.targets_[i].store,
                                          .fragment = {upload.record_.id, static_cast<std::uint16_t>(i)},
                                          .shape = upload.record_.shape,
                                          .piece = stripe,
                                          .digest = base::digest_of(pieces[i].view)};
        upload.fragments_[i].sent.push_back(request.digest);
        ++upload.unanswered_;
        accounts_[request.store].unanswered_bytes += pieces[i].view.size();
        unanswered_bytes_ += pieces[i].view.size();
        send_piece(upload, request, pieces[i], base::now() + patience_);
    }
}

void Uploader::send_piece(Upload& upload, const schemas::WritePiece& request, const base::SharedBytes& piece,
                          base::Time give_up_at) {
    const schemas::Location& target = upload.targets_[request.fragment.index];
    Upload::Fragment& fragment = upload.fragments_[request.fragment.index];
    const auto on_answer = [this, &upload, &fragment, request, piece, give_up_at](const auto& answer) {
        if (!answer.ok() && answer.error().code() == base::Code::try_again && base::now() < give_up_at) {
            fragment.calls[request.piece] = client_.loop().after(
                50ms, [this, &upload, request, piece, give_up_at] { send_piece(upload, request, piece, give_up_at); });
            return;
        }
        Account& account = accounts_[request.store];
        account.unanswered_bytes -= piece.view.size();
        unanswered_bytes_ -= piece.view.size();
        --upload.unanswered_;
        fragment.calls.erase(request.piece);
        if (answer.ok()) {
            const schemas::WritePiece::Reply& reply = answer.value().reply;
            account.credit_bytes = reply.credit_bytes;
            if (!reply.fragment_digest.empty()) fragment.confirmed = reply.fragment_digest;
        } else {
            upload.note_failure(request.fragment.index, answer.error());
        }
        if (upload.has_ended() && upload.failures_.empty()) upload.check_confirmations();
        pump();
    };
    sent_bytes_ += piece.view.size();
    fragment.calls[request.piece] = upload.tickets_->call({target.address, target.key}, request, on_answer, piece);
}

}  // namespace ckpt::segment
