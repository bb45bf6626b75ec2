// Reads stripes back in a given order, a bounded number ahead.
#pragma once

#include <deque>
#include <map>
#include <memory>
#include <set>
#include <span>
#include <vector>

#include "common/coding/code.h"
#include "common/segment/layout.h"
#include "common/segment/piece_fetcher.h"

namespace ckpt::segment {

struct StripeRef {
    const schemas::SegmentRecord* segment = nullptr;
    std::uint32_t stripe = 0;
    // The bytes of it that are wanted. Plain pieces outside them are not fetched unless decoding needs them.
    std::uint64_t from_byte = 0;
    std::uint64_t to_byte = UINT64_MAX;

    bool is_same_stripe(const StripeRef& other) const { return segment == other.segment && stripe == other.stripe; }
};

// Asks for the plain fragments first, and turns to the others when one is slow, missing or damaged.
// A busy node is asked only when the idle ones cannot give enough.
class StripeReader {
public:
    // The fetcher and the records must outlive the reader.
    StripeReader(const PieceFetcher& fetcher, std::vector<StripeRef> plan);

    // The next stripe of the plan, without its padding, of which only the wanted bytes are filled in; valid until the
    // next call. Runs the loop while it waits. Throws Code::unavailable, naming the nodes, when too few of its pieces
    // can be had.
    base::ByteView next();

    // What was wrong with each node that had to be read around, by name.
    const std::map<std::string, base::Error>& troubles() const { return troubles_; }

private:
    struct Piece {
        enum class State { unasked, asked, received, failed } state = State::unasked;
        base::Subscription call;
        base::SharedBytes bytes;
    };

    struct Fetch {
        StripeRef ref;
        Layout layout;
        std::vector<Piece> pieces;
        std::vector<unsigned> shortcut{};  // the few plain pieces that hold all the wanted bytes, if they are at hand

        bool is_complete() const;
        unsigned count(Piece::State state) const;
    };

    void read_ahead();
    void find_shortcut(Fetch& fetch);
    void ask(Fetch& fetch, unsigned fragment);
    void ask_for_enough(Fetch& fetch, bool is_hedge = false);
    bool ask_for_another(Fetch& fetch, bool is_hedge = false);
    void wait_for(Fetch& fetch);
    [[noreturn]] void give_up(const Fetch& fetch) const;
    const coding::Code& code_for(const coding::Scheme& scheme);

    const PieceFetcher& fetcher_;
    std::vector<StripeRef> plan_;
    std::size_t started_ = 0;
    std::deque<Fetch> fetches_;
    std::set<base::StoreId> slow_;
    std::set<base::StoreId> failing_;
    std::map<std::string, base::Error> troubles_;
    std::deque<std::pair<coding::Scheme, std::unique_ptr<coding::Code>>> codes_;
    std::vector<std::byte> stripe_;
};

}  // namespace ckpt::segment
