// Reads stripes back in a given order. Bytes that arrive plain are not copied.
#pragma once

#include "common/coding/batch/coder.h"
#include "common/segment/stripe_fetcher.h"

namespace ckpt::segment {

class StripeReader {
public:
    // The fetcher and the records must outlive the reader.
    StripeReader(const PieceFetcher& fetcher, std::vector<StripeRef> plan,
                 const TransferSchedule& schedule = TransferSchedule())
        : fetcher_(fetcher, std::move(plan), schedule) {}

    // Moves to the next stripe of the plan, and returns its size without padding. Waits and throws as
    // StripeFetcher::next() does.
    std::uint64_t next();

    // Some of that stripe's wanted bytes: as many from `from` on as lie together, which is at least one, but none from
    // `to` on. Valid until next().
    base::ByteView stretch(std::uint64_t from, std::uint64_t to) const;
    // Appends all the bytes from `from` until `to`.
    void append_to(std::string& bytes, std::uint64_t from, std::uint64_t to) const;

    const std::map<std::string, base::Error>& troubles() const { return fetcher_.troubles(); }

private:
    void decode_ahead();

    StripeFetcher fetcher_;
    coding::Coder coder_;
    std::optional<FetchedStripes> fetched_;
    std::uint32_t stripe_ = 0;
    std::vector<base::ByteView> stretches_;  // of the stripe, all of one size; empty where no byte is wanted
    std::uint64_t stretch_bytes_ = 0;
    std::deque<base::ByteView> decoded_;  // the stripes after it that are in `room_` already
    base::Buffer room_;
};

}  // namespace ckpt::segment
