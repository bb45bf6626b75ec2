#include "common/segment/stripe_reader.h"

#include <algorithm>

namespace ckpt::segment {

std::uint64_t StripeReader::next() {
    if (!fetched_ || ++stripe_ == fetched_->stripes.end()) {
        fetched_.reset();
        fetched_ = fetcher_.next();
        stripe_ = fetched_->stripes.first;
    }
    if (fetched_->has_wanted_plainly) {
        const std::vector<base::ByteView> pieces = fetched_->pieces_of(stripe_);
        stretch_bytes_ = fetched_->layout.piece_bytes(stripe_);
        stretches_.assign(fetched_->layout.scheme().data, {});
        for (unsigned i = 0; i < pieces.size(); ++i) {
            const auto offset = fetched_->code->plain_offset(i, stretch_bytes_);
            if (offset && !pieces[i].empty()) stretches_[*offset / stretch_bytes_] = pieces[i];
        }
    } else {
        if (decoded_.empty()) decode_ahead();
        stretches_ = {decoded_.front()};
        stretch_bytes_ = decoded_.front().size();
        decoded_.pop_front();
    }
    return fetched_->layout.payload_bytes(stripe_);
}

// Enough at a time to be worth several threads, and little enough to stay in cache until it is used.
void StripeReader::decode_ahead() {
    constexpr std::uint64_t batch_bytes = 8 * base::MiB;
    const Layout& layout = fetched_->layout;
    const auto padded_bytes = [&](std::uint32_t stripe) { return layout.piece_bytes(stripe) * layout.scheme().data; };
    const std::uint64_t step_bytes = padded_bytes(stripe_);
    const std::uint64_t count =
        std::clamp<std::uint64_t>(batch_bytes / step_bytes, 1, fetched_->stripes.end() - stripe_);
    if (room_.size() < count * step_bytes) room_ = base::Buffer(count * step_bytes);

    std::vector<coding::Decoding> batch;
    for (std::uint32_t i = 0; i < count; ++i) {
        batch.push_back(
            {fetched_->pieces_of(stripe_ + i), room_.span().subspan(i * step_bytes, padded_bytes(stripe_ + i))});
    }
    coder_.decode(*fetched_->code, batch);
    for (const coding::Decoding& each : batch) decoded_.emplace_back(each.stripe);
}

base::ByteView StripeReader::stretch(std::uint64_t from, std::uint64_t to) const {
    const base::ByteView whole = stretches_.at(from / stretch_bytes_);
    if (whole.empty()) base::fail(base::Code::invalid, "those bytes of the stripe were not asked for");
    const base::ByteView rest = whole.subspan(from % stretch_bytes_);
    return rest.first(std::min<std::uint64_t>(rest.size(), to - from));
}

void StripeReader::append_to(std::string& bytes, std::uint64_t from, std::uint64_t to) const {
    while (from < to) {
        const base::ByteView part = stretch(from, to);
        bytes += base::text_of(part);
        from += part.size();
    }
}

}  // namespace ckpt::segment
