#include "common/segment/stripe_fetcher.h"

#include <algorithm>
#include <tuple>

#include "common/base/text.h"

namespace ckpt::segment {

using namespace std::chrono_literals;

std::vector<base::ByteView> FetchedStripes::pieces_of(std::uint32_t stripe) const {
    std::vector<base::ByteView> pieces(blocks.size());
    for (unsigned i = 0; i < pieces.size(); ++i) {
        if (!blocks[i].view.empty()) pieces[i] = layout.piece_in(blocks[i].view, stripes, stripe);
    }
    return pieces;
}

unsigned StripeFetcher::Fetch::count(Block::State state) const {
    return std::ranges::count(blocks, state, &Block::state);
}

bool StripeFetcher::Fetch::is_complete() const {
    const auto is_received = [&](unsigned i) { return blocks[i].state == Block::State::received; };
    return count(Block::State::received) >= layout.scheme().data ||
           (!shortcut.empty() && std::ranges::all_of(shortcut, is_received));
}

StripeFetcher::StripeFetcher(const PieceFetcher& fetcher, std::vector<StripeRef> plan, const TransferSchedule& schedule,
                             std::uint64_t most_ahead_bytes)
    : fetcher_(fetcher), plan_(std::move(plan)), schedule_(schedule), most_ahead_bytes_(most_ahead_bytes) {
    std::uint64_t planned_bytes = 0;
    for (std::size_t i = 0; i < plan_.size() && planned_bytes < most_ahead_bytes_; ++i)
        planned_bytes += checked_layout(*plan_[i].segment).payload_bytes(plan_[i].stripe);
    require_memory_to_transfer(planned_bytes);
}

FetchedStripes StripeFetcher::next() {
    read_ahead();
    Fetch& fetch = fetches_.at(0);
    wait_for(fetch);
    FetchedStripes fetched{
        fetch.layout, &code_for(fetch.layout.scheme()), fetch.stripes, {}, has_wanted_plainly(fetch)};
    for (unsigned i = 0; i < fetch.blocks.size(); ++i) {
        fetched.blocks.push_back(fetch.blocks[i].bytes);
        if (fetch.blocks[i].state == Block::State::asked) settle(fetch, i, Block::State::unasked);
    }
    fetches_.pop_front();
    read_ahead();
    return fetched;
}

bool StripeFetcher::has_wanted_plainly(const Fetch& fetch) {
    const unsigned needed = fetch.layout.scheme().data;
    if (fetch.count(Block::State::received) < needed) return true;  // so it was completed by its shortcut
    const coding::Code& code = code_for(fetch.layout.scheme());
    std::set<std::size_t> offsets;
    for (unsigned i = 0; i < fetch.blocks.size(); ++i) {
        const auto offset = code.plain_offset(i, fetch.layout.piece_bytes(fetch.stripes.first));
        if (offset && fetch.blocks[i].state == Block::State::received) offsets.insert(*offset);
    }
    return offsets.size() == needed;
}

void StripeFetcher::read_ahead() {
    constexpr std::size_t most_fetches = 32;
    const auto is_far_enough = [&] {
        std::uint64_t ahead_bytes = 0;
        for (const Fetch& fetch : fetches_) ahead_bytes += fetch.block_bytes() * fetch.layout.scheme().data;
        return fetches_.size() >= most_fetches || (fetches_.size() >= 2 && ahead_bytes >= most_ahead_bytes_);
    };
    while (started_ < plan_.size() && !is_far_enough()) start_fetch();
    ask_in_turn();
}

void StripeFetcher::start_fetch() {
    const StripeRef& first = plan_[started_++];
    const Layout layout = checked_layout(*first.segment);
    const unsigned fragments = layout.scheme().fragments();
    Fetch& fetch = fetches_.emplace_back(
        Fetch{first.segment, layout, {first.stripe}, std::vector<Block>(fragments), schedule_.next_round(fragments)});
    fetch.shortcut = find_shortcut(first, layout);
    for (const unsigned i : fetch.shortcut) fetch.blocks[i].state = Block::State::chosen;
    if (!fetch.shortcut.empty()) return;

    const std::uint32_t most = schedule_.pieces_per_block(layout, pace_.typical_rate());
    for (; fetch.stripes.count < most && started_ < plan_.size(); ++started_, ++fetch.stripes.count) {
        const StripeRef& next = plan_[started_];
        if (!next.is_same_stripe({first.segment, fetch.stripes.end()}) || !find_shortcut(next, layout).empty()) break;
    }
    choose_enough(fetch);
}

std::vector<unsigned> StripeFetcher::find_shortcut(const StripeRef& ref, const Layout& layout) {
    if (ref.to_byte == StripeRef().to_byte) return {};
    const coding::Code& code = code_for(layout.scheme());
    const std::uint64_t piece_bytes = layout.piece_bytes(ref.stripe);
    const std::uint64_t to_byte = std::min(ref.to_byte, layout.payload_bytes(ref.stripe));
    std::vector<unsigned> shortcut;
    for (std::uint64_t at = ref.from_byte / piece_bytes * piece_bytes; at < to_byte; at += piece_bytes) {
        unsigned i = 0;
        while (i < layout.scheme().fragments() && code.plain_offset(i, piece_bytes) != at) ++i;
        if (i == layout.scheme().fragments()) return {};
        const base::StoreId& store = ref.segment->stores[i];
        const schemas::Location& source = fetcher_.location(store);
        if (source.address.empty() || source.busy || failing_.contains(store) || slow_.contains(store)) return {};
        shortcut.push_back(i);
    }
    return shortcut.size() < layout.scheme().data ? shortcut : std::vector<unsigned>();
}

void StripeFetcher::choose_enough(Fetch& fetch, bool is_hedge) {
    while (fetch.awaited() + fetch.count(Block::State::received) < fetch.layout.scheme().data) {
        const std::optional<unsigned> best = best_unasked(fetch, is_hedge);
        if (!best) return;
        fetch.blocks[*best].state = Block::State::chosen;
    }
}

// A node that has failed once is only asked last, not written off: a long read may outlast its trouble.
std::optional<unsigned> StripeFetcher::best_unasked(const Fetch& fetch, bool is_hedge) {
    const coding::Scheme& scheme = fetch.layout.scheme();
    const coding::Code& code = code_for(scheme);
    // A node that is late with one of its fragments is no stand-in for itself.
    std::vector<bool> is_late(scheme.shares());
    for (unsigned i = 0; is_hedge && i < fetch.blocks.size(); ++i) {
        if (fetch.blocks[i].state == Block::State::asked) is_late[scheme.share_of(i)] = true;
    }
    const auto cost = [&](unsigned i) {
        const base::StoreId& store = fetch.segment->stores[i];
        const schemas::Location& source = fetcher_.location(store);
        const bool is_slow = slow_.contains(store);
        return std::tuple(source.address.empty(), failing_.contains(store), source.busy,
                          is_slow || is_late[scheme.share_of(i)], is_slow ? -pace_.best_rate(store) : 0,
                          !code.plain_offset(i, fetch.layout.piece_bytes(fetch.stripes.first)));
    };
    std::optional<unsigned> best;
    for (unsigned i = 0; i < fetch.blocks.size(); ++i) {
        // Speed is no reason to disturb an owner.
        if (is_hedge && fetcher_.location(fetch.segment->stores[i]).busy) continue;
        if (fetch.blocks[i].state == Block::State::unasked && (!best || cost(i) < cost(*best))) best = i;
    }
    return best;
}

// What slow nodes owe takes no room in the window, and the fetch that is waited for needs none.
void StripeFetcher::ask_in_turn() {
    const auto room_taken = [&](const Fetch& fetch, unsigned i) {
        const bool counts = fetch.blocks[i].state == Block::State::asked && !slow_.contains(fetch.segment->stores[i]);
        return counts ? fetch.block_bytes() : 0;
    };
    std::uint64_t owed_bytes = 0;
    for (const Fetch& fetch : fetches_) {
        for (const unsigned i : fetch.round) owed_bytes += room_taken(fetch, i);
    }
    for (Fetch& fetch : fetches_) {
        for (const unsigned i : fetch.round) {
            if (fetch.blocks[i].state != Block::State::chosen) continue;
            if (owed_bytes >= TransferSchedule::window_bytes(fetch.block_bytes()) && &fetch != &fetches_.front())
                return;
            ask(fetch, i);
            owed_bytes += room_taken(fetch, i);
        }
    }
}

void StripeFetcher::ask(Fetch& fetch, unsigned fragment) {
    const base::StoreId& store = fetch.segment->stores[fragment];
    const auto on_block = [this, &fetch, fragment, &store](const base::Result<base::SharedBytes>& result) {
        settle(fetch, fragment, result.ok() ? Block::State::received : Block::State::failed);
        if (result.ok()) {
            fetch.blocks[fragment].bytes = result.value();
        } else {
            failing_.insert(store);
            troubles_.try_emplace(fetcher_.location(store).node, result.error());
            if (const auto stand_in = best_unasked(fetch, false)) ask(fetch, *stand_in);
            choose_enough(fetch);
        }
        ask_in_turn();
    };
    fetch.blocks[fragment].state = Block::State::asked;
    pace_.begin(store, fetch.block_bytes(), base::now());
    fetch.blocks[fragment].call = fetcher_.fetch(*fetch.segment, fragment, fetch.stripes, on_block);
}

void StripeFetcher::settle(Fetch& fetch, unsigned fragment, Block::State outcome) {
    fetch.blocks[fragment].state = outcome;
    pace_.end(fetch.segment->stores[fragment], outcome == Block::State::received ? fetch.block_bytes() : 0,
              base::now());
}

// A node is slow when it is far behind the others, or when it has been silent for so long that a stand-in beat it.
void StripeFetcher::wait_for(Fetch& fetch) {
    constexpr base::Duration longest_silence = 500ms;
    const auto can_go_on = [&] { return fetch.is_complete() || fetch.awaited() == 0; };
    unsigned received = fetch.count(Block::State::received);
    base::Time quiet_since = base::now();
    bool was_silent = false;
    while (!can_go_on() && !fetcher_.loop().run_until(can_go_on, base::now() + Pace::tick_period)) {
        pace_.tick(base::now());
        if (std::exchange(received, fetch.count(Block::State::received)) != received) quiet_since = base::now();
        for (unsigned i = 0; i < fetch.blocks.size(); ++i) {
            const base::StoreId& store = fetch.segment->stores[i];
            if (fetch.blocks[i].state == Block::State::asked && !slow_.contains(store) && pace_.lags(store))
                turn_from(store);
        }
        if (base::now() - quiet_since < longest_silence) continue;
        quiet_since = base::now();
        was_silent = true;
        for (unsigned missing = fetch.layout.scheme().data - received; missing > 0; --missing) {
            if (const auto stand_in = best_unasked(fetch, true)) ask(fetch, *stand_in);
        }
    }
    if (!fetch.is_complete()) give_up(fetch);
    for (unsigned i = 0; was_silent && i < fetch.blocks.size(); ++i) {
        const base::StoreId& store = fetch.segment->stores[i];
        if (fetch.blocks[i].state == Block::State::asked && !slow_.contains(store)) turn_from(store);
    }
}

// From now on the slow node is asked after the others, and whatever it still owes is asked of a stand-in too.
void StripeFetcher::turn_from(const base::StoreId& slow_store) {
    slow_.insert(slow_store);
    for (Fetch& fetch : fetches_) {
        for (unsigned i = 0; i < fetch.blocks.size() && !fetch.is_complete(); ++i) {
            Block::State& state = fetch.blocks[i].state;
            if (fetch.segment->stores[i] != slow_store) continue;
            if (state != Block::State::chosen && state != Block::State::asked) continue;
            choose_enough(fetch, true);
            const std::optional<unsigned> stand_in = best_unasked(fetch, true);
            if (!stand_in) continue;
            fetch.blocks[*stand_in].state = Block::State::chosen;
            const base::StoreId& other = fetch.segment->stores[*stand_in];
            if (state == Block::State::chosen && !slow_.contains(other) && !failing_.contains(other))
                state = Block::State::unasked;
        }
    }
    ask_in_turn();
}

void StripeFetcher::give_up(const Fetch& fetch) const {
    std::vector<std::string> missing;
    for (unsigned i = 0; i < fetch.blocks.size(); ++i) {
        if (fetch.blocks[i].state != Block::State::failed) continue;
        const std::string& node = fetcher_.location(fetch.segment->stores[i]).node;
        // This process is at a limit of its own, so the node may be healthy.
        if (troubles_.at(node).code() == base::Code::exhausted) throw base::Error(troubles_.at(node));
        std::string trouble = fmt::format("{} ({})", node, troubles_.at(node).what());
        if (std::ranges::count(missing, trouble) == 0) missing.push_back(std::move(trouble));
    }
    base::fail(base::Code::unavailable, "a segment needs {} of its {} fragments, and only {} can be read; missing: {}",
               fetch.layout.scheme().data, fetch.blocks.size(), fetch.count(Block::State::received),
               base::join(missing));
}

const coding::Code& StripeFetcher::code_for(const coding::Scheme& scheme) {
    for (const auto& [known, code] : codes_) {
        if (known == scheme) return *code;
    }
    return *codes_.emplace_back(scheme, coding::make_code(scheme)).second;
}

}  // namespace ckpt::segment
