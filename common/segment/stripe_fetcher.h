// Gets enough pieces of each stripe of a plan, a bounded number of bytes ahead.
#pragma once

#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <vector>

#include "common/coding/code.h"
#include "common/segment/pace.h"
#include "common/segment/piece_fetcher.h"
#include "common/segment/schedule.h"

namespace ckpt::segment {

struct StripeRef {
    const schemas::SegmentRecord* segment = nullptr;
    std::uint32_t stripe = 0;
    // The bytes of it that are wanted. Plain pieces outside them are not fetched unless decoding needs them.
    std::uint64_t from_byte = 0;
    std::uint64_t to_byte = UINT64_MAX;

    bool is_same_stripe(const StripeRef& other) const { return segment == other.segment && stripe == other.stripe; }
};

// Stripes that follow each other, each with enough pieces to decode it, or with the plain ones that are wanted.
struct FetchedStripes {
    Layout layout;
    const coding::Code* code;  // lives as long as the StripeFetcher
    Run stripes;
    std::vector<base::SharedBytes> blocks;  // by fragment; empty for those that were not fetched
    bool has_wanted_plainly = false;        // so nothing needs decoding

    // One stripe's pieces by fragment, in the form that the code takes.
    std::vector<base::ByteView> pieces_of(std::uint32_t stripe) const;
};

// Asks for the plain fragments first, and turns to the others when one is slow, missing or damaged.
// A busy node is asked only when the idle ones cannot give enough.
class StripeFetcher {
public:
    // The fetcher and the records must outlive this. What has arrived counts as ahead too, so that bounds the memory.
    StripeFetcher(const PieceFetcher& fetcher, std::vector<StripeRef> plan,
                  const TransferSchedule& schedule = TransferSchedule(),
                  std::uint64_t most_ahead_bytes = 24 * base::MiB);

    bool has_ended() const { return started_ == plan_.size() && fetches_.empty(); }
    // The next stripe of the plan, or several. Runs the loop while it waits. Throws Code::unavailable, naming the
    // nodes, when too few pieces can be had.
    FetchedStripes next();

    // What was wrong with each node that had to be read around, by name.
    const std::map<std::string, base::Error>& troubles() const { return troubles_; }

private:
    // One fragment's pieces of a Fetch.
    struct Block {
        // One that is chosen waits for room in the window before it is asked for.
        enum class State { unasked, chosen, asked, received, failed } state = State::unasked;
        base::Subscription call;
        base::SharedBytes bytes;
    };

    // Stripes that follow each other, and are fetched together.
    struct Fetch {
        const schemas::SegmentRecord* segment;
        Layout layout;
        Run stripes;
        std::vector<Block> blocks;
        std::vector<unsigned> round;       // the order in which to ask
        std::vector<unsigned> shortcut{};  // the few plain pieces that hold all the wanted bytes, if they are at hand

        bool is_complete() const;
        unsigned count(Block::State state) const;
        unsigned awaited() const { return count(Block::State::chosen) + count(Block::State::asked); }
        std::uint64_t block_bytes() const { return layout.block_bytes(stripes); }
    };

    void read_ahead();
    void start_fetch();
    std::vector<unsigned> find_shortcut(const StripeRef& ref, const Layout& layout);
    void choose_enough(Fetch& fetch, bool is_hedge = false);
    std::optional<unsigned> best_unasked(const Fetch& fetch, bool is_hedge);
    void ask_in_turn();
    void ask(Fetch& fetch, unsigned fragment);
    void settle(Fetch& fetch, unsigned fragment, Block::State outcome);
    void wait_for(Fetch& fetch);
    void turn_from(const base::StoreId& slow_store);
    bool has_wanted_plainly(const Fetch& fetch);
    [[noreturn]] void give_up(const Fetch& fetch) const;
    const coding::Code& code_for(const coding::Scheme& scheme);

    const PieceFetcher& fetcher_;
    std::vector<StripeRef> plan_;
    TransferSchedule schedule_;
    std::uint64_t most_ahead_bytes_;
    Pace pace_{Pace::for_reads};
    std::size_t started_ = 0;
    std::deque<Fetch> fetches_;
    std::set<base::StoreId> slow_;
    std::set<base::StoreId> failing_;
    std::map<std::string, base::Error> troubles_;
    std::deque<std::pair<coding::Scheme, std::unique_ptr<coding::Code>>> codes_;
};

}  // namespace ckpt::segment
