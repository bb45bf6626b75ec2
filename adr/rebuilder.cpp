#include "adr/rebuilder.h"

#include "common/base/os/offload.h"
#include "common/segment/rebuild.h"

namespace ckpt::adr {

using namespace std::chrono_literals;

Rebuilder::Rebuilder(base::EventLoop& loop, net::Server& server, const net::Identity& identity, FragmentStore& store,
                     OwnerLimits& owner_limits, bool idle_priority)
    : identity_(identity), store_(store), node_throttle_(owner_limits.throttle), pool_(1, idle_priority) {
    server.accept<schemas::RebuildFragment>({schemas::Role::manager}, [this, &loop, &owner_limits](const auto& in) {
        owner_limits.require_idle();
        base::offload(
            pool_, loop,
            [this, request = in.request, generation = generation_.load(), rate = owner_limits.bytes_per_second()] {
                rebuild(request, generation, rate);
                return schemas::RebuildFragment::Reply{};
            },
            [responder = in.responder](const auto& result) { responder.settle(result); });
    });
}

// Runs on the pool, with a loop and connections of its own.
void Rebuilder::rebuild(const schemas::RebuildFragment& request, std::uint64_t generation,
                        std::uint64_t node_bytes_per_second) {
    const schemas::FragmentKey key{request.segment.id, request.index};
    if (store_.keep_if_intact(key, request.segment.fragment_digests.at(key.index), base::now())) return;

    base::EventLoop loop;
    net::Client client(loop, identity_);
    const segment::PieceFetcher fetcher(client, request.sources, std::span(&request.ticket, 1));
    Throttle pace;
    const auto store_piece = [&](const segment::RebuiltPiece& piece) {
        // The second booking returns the time until the first has been paid for.
        pace.book(piece.fetched_bytes, request.bytes_per_second, base::now());
        const base::Time turn =
            base::now() + std::max(*pace.book(0, request.bytes_per_second, base::now()),
                                   *node_throttle_.book(piece.fetched_bytes, node_bytes_per_second, base::now()));
        loop.run_for(turn - base::now());
        store_.write_block({request.store, key, request.segment.shape, piece.index, {piece.digest}}, piece.bytes,
                           base::now());
    };
    const base::Subscription interruption = loop.every(50ms, [&] {
        if (generation != generation_) base::fail(base::Code::unavailable, "the node is wanted back");
    });

    store_.abandon_upload(key);
    try {
        segment::rebuild_fragment(fetcher, request.segment, key.index, store_piece);
    } catch (...) {
        store_.abandon_upload(key);
        throw;
    }
    if (!store_.has(key)) base::fail(base::Code::failed, "the fragment was dropped while it was being rebuilt");
}

}  // namespace ckpt::adr
