#include "common/segment/stripe_reader.h"

#include <algorithm>
#include <tuple>

#include "common/base/text.h"

namespace ckpt::segment {

using namespace std::chrono_literals;

unsigned StripeReader::Fetch::count(Piece::State state) const {
    return std::ranges::count(pieces, state, &Piece::state);
}

bool StripeReader::Fetch::is_complete() const {
    const auto is_received = [&](unsigned i) { return pieces[i].state == Piece::State::received; };
    return count(Piece::State::received) >= layout.scheme().data ||
           (!shortcut.empty() && std::ranges::all_of(shortcut, is_received));
}

StripeReader::StripeReader(const PieceFetcher& fetcher, std::vector<StripeRef> plan)
    : fetcher_(fetcher), plan_(std::move(plan)) {}

base::ByteView StripeReader::next() {
    read_ahead();
    Fetch& fetch = fetches_.at(0);
    wait_for(fetch);

    const std::uint32_t stripe = fetch.ref.stripe;
    std::vector<base::ByteView> pieces;
    pieces.reserve(fetch.pieces.size());
    for (const Piece& piece : fetch.pieces) pieces.push_back(piece.bytes.view);
    stripe_.resize(fetch.layout.piece_bytes(stripe) * fetch.layout.scheme().data);
    const coding::Code& code = code_for(fetch.layout.scheme());
    if (fetch.count(Piece::State::received) >= fetch.layout.scheme().data) {
        code.decode(pieces, stripe_);
    } else {
        for (const unsigned i : fetch.shortcut) {
            if (pieces[i].size() != fetch.layout.piece_bytes(stripe))
                base::fail(base::Code::damaged, "a piece has the wrong size");
            std::copy(pieces[i].begin(), pieces[i].end(), stripe_.data() + *code.plain_offset(i, pieces[i].size()));
        }
    }

    const std::uint64_t payload_bytes = fetch.layout.payload_bytes(stripe);
    fetches_.pop_front();
    read_ahead();
    return std::span(stripe_).first(payload_bytes);
}

void StripeReader::read_ahead() {
    constexpr std::size_t stripes_ahead = 6;
    while (fetches_.size() < stripes_ahead && started_ < plan_.size()) {
        const StripeRef ref = plan_[started_++];
        const Layout layout = checked_layout(*ref.segment);
        Fetch& fetch = fetches_.emplace_back(Fetch{ref, layout, std::vector<Piece>(layout.scheme().fragments())});
        find_shortcut(fetch);
        for (const unsigned i : fetch.shortcut) ask(fetch, i);
        if (fetch.shortcut.empty()) ask_for_enough(fetch);
    }
}

void StripeReader::find_shortcut(Fetch& fetch) {
    if (fetch.ref.to_byte == StripeRef().to_byte) return;
    const coding::Code& code = code_for(fetch.layout.scheme());
    const std::uint64_t piece_bytes = fetch.layout.piece_bytes(fetch.ref.stripe);
    const std::uint64_t to_byte = std::min(fetch.ref.to_byte, fetch.layout.payload_bytes(fetch.ref.stripe));
    std::vector<unsigned> shortcut;
    for (std::uint64_t at = fetch.ref.from_byte / piece_bytes * piece_bytes; at < to_byte; at += piece_bytes) {
        unsigned i = 0;
        while (i < fetch.pieces.size() && code.plain_offset(i, piece_bytes) != at) ++i;
        if (i == fetch.pieces.size()) return;
        const base::StoreId& store = fetch.ref.segment->stores[i];
        const schemas::Location& source = fetcher_.location(store);
        if (source.address.empty() || source.busy || failing_.contains(store) || slow_.contains(store)) return;
        shortcut.push_back(i);
    }
    if (shortcut.size() < fetch.layout.scheme().data) fetch.shortcut = std::move(shortcut);
}

void StripeReader::ask_for_enough(Fetch& fetch, bool is_hedge) {
    unsigned hopeful = fetch.count(Piece::State::asked) + fetch.count(Piece::State::received);
    while (hopeful < fetch.layout.scheme().data && ask_for_another(fetch, is_hedge)) ++hopeful;
}

// A node that has failed once is only asked last, not written off: a long read may outlast its trouble.
bool StripeReader::ask_for_another(Fetch& fetch, bool is_hedge) {
    const schemas::SegmentRecord& segment = *fetch.ref.segment;
    const coding::Code& code = code_for(fetch.layout.scheme());
    const coding::Scheme& scheme = fetch.layout.scheme();
    // A node that is late with one of its fragments is no stand-in for itself.
    std::vector<bool> is_late(scheme.shares());
    for (unsigned i = 0; is_hedge && i < fetch.pieces.size(); ++i) {
        if (fetch.pieces[i].state == Piece::State::asked) is_late[scheme.share_of(i)] = true;
    }
    const auto cost = [&](unsigned i) {
        const base::StoreId& store = segment.stores[i];
        const schemas::Location& source = fetcher_.location(store);
        return std::tuple(source.address.empty(), failing_.contains(store), source.busy,
                          slow_.contains(store) || is_late[scheme.share_of(i)],
                          !code.plain_offset(i, fetch.layout.piece_bytes(fetch.ref.stripe)));
    };
    std::optional<unsigned> best;
    for (unsigned i = 0; i < fetch.pieces.size(); ++i) {
        if (is_hedge && fetcher_.location(segment.stores[i]).busy) continue;  // speed is no reason to disturb an owner
        if (fetch.pieces[i].state == Piece::State::unasked && (!best || cost(i) < cost(*best))) best = i;
    }
    if (best) ask(fetch, *best);
    return best.has_value();
}

void StripeReader::ask(Fetch& fetch, unsigned fragment) {
    Piece& piece = fetch.pieces[fragment];
    const auto on_piece = [this, &fetch, &piece, store = fetch.ref.segment->stores[fragment]](const auto& result) {
        piece.state = result.ok() ? Piece::State::received : Piece::State::failed;
        if (result.ok()) {
            piece.bytes = result.value();
            return;
        }
        failing_.insert(store);
        troubles_.try_emplace(fetcher_.location(store).node, result.error());
        ask_for_another(fetch);
        ask_for_enough(fetch);
    };
    piece.state = Piece::State::asked;
    piece.call = fetcher_.fetch(*fetch.ref.segment, fragment, fetch.ref.stripe, on_piece);
}

void StripeReader::wait_for(Fetch& fetch) {
    constexpr base::Duration slow_after = 500ms;
    const unsigned needed = fetch.layout.scheme().data;
    while (!fetch.is_complete()) {
        const unsigned asked = fetch.count(Piece::State::asked);
        if (asked == 0) give_up(fetch);
        const unsigned received = fetch.count(Piece::State::received);
        const auto changed = [&] {
            return fetch.count(Piece::State::received) != received || fetch.count(Piece::State::asked) == 0;
        };
        if (fetcher_.loop().run_until(changed, base::now() + slow_after)) continue;
        for (unsigned i = received; i < needed; ++i) ask_for_another(fetch, true);
    }
    // Whoever has been overtaken by a stand-in is asked later from now on, also for the stripes already under way.
    for (unsigned i = 0; i < fetch.pieces.size(); ++i) {
        const base::StoreId& store = fetch.ref.segment->stores[i];
        if (fetch.pieces[i].state != Piece::State::asked || !slow_.insert(store).second) continue;
        for (std::size_t later = 1; later < fetches_.size(); ++later) {
            ask_for_enough(fetches_[later], true);
            ask_for_another(fetches_[later], true);
        }
    }
}

void StripeReader::give_up(const Fetch& fetch) const {
    std::vector<std::string> missing;
    for (unsigned i = 0; i < fetch.pieces.size(); ++i) {
        if (fetch.pieces[i].state != Piece::State::failed) continue;
        const std::string& node = fetcher_.location(fetch.ref.segment->stores[i]).node;
        std::string trouble = fmt::format("{} ({})", node, troubles_.at(node).what());
        if (std::ranges::count(missing, trouble) == 0) missing.push_back(std::move(trouble));
    }
    base::fail(base::Code::unavailable, "a segment needs {} of its {} fragments, and only {} can be read; missing: {}",
               fetch.layout.scheme().data, fetch.pieces.size(), fetch.count(Piece::State::received),
               base::join(missing));
}

const coding::Code& StripeReader::code_for(const coding::Scheme& scheme) {
    for (const auto& [known, code] : codes_) {
        if (known == scheme) return *code;
    }
    return *codes_.emplace_back(scheme, coding::make_code(scheme)).second;
}

}  // namespace ckpt::segment
