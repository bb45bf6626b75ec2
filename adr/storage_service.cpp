#include "adr/storage_service.h"

#include <algorithm>

#include "common/base/os/offload.h"
#include "common/segment/layout.h"

namespace ckpt::adr {
namespace {

using base::MiB;
using schemas::Role;

// Writers share `credit_pool_bytes` as credit for flow control. Each may always send one block, so many writers can
// exceed the pool. At `most_queued_bytes` they are told to try again.
constexpr std::uint64_t credit_pool_bytes = 12 * MiB;
constexpr std::uint64_t most_queued_bytes = 24 * MiB;
constexpr std::uint64_t most_credit_bytes = 2 * MiB;

}  // namespace

StorageService::StorageService(base::EventLoop& loop, net::Server& server, TicketCheck& tickets, FragmentStore& store,
                               OwnerLimits& owner_limits, bool idle_priority)
    : loop_(loop), store_(store), owner_limits_(owner_limits), pool_(4, idle_priority) {
    server.accept<schemas::WritePiece>({Role::admin, Role::user, Role::rank, Role::manager},
                                       [this, &tickets](const auto& in) {
                                           tickets.require(in.caller.key, in.request, base::now());
                                           write_piece(in);
                                       });
    // Other nodes read in order to repair.
    server.accept<schemas::ReadPiece>({Role::admin, Role::user, Role::rank, Role::manager, Role::node},
                                      [this, &tickets](const auto& in) {
                                          tickets.require(in.caller.key, in.request, base::now());
                                          read_piece(in);
                                      });

    // Records are small and make the fragments usable, so even a busy node deals with them.
    server.accept<schemas::WriteRecord>({Role::manager}, [this](const auto& in) {
        const auto write = [this, request = in.request] {
            store_.write_record(request, base::now());
            return schemas::WriteRecord::Reply{};
        };
        base::offload(pool_, loop_, write,
                      [responder = in.responder](const auto& result) { responder.settle(result); });
    });
    server.accept<schemas::ReadRecord>({Role::manager}, [this](const auto& in) {
        const auto read = [this, id = in.request.id] { return schemas::ReadRecord::Reply{store_.read_record(id)}; };
        base::offload(pool_, loop_, read, [responder = in.responder](const auto& result) { responder.settle(result); });
    });
}

// Delays the transfer to keep within the owner's bandwidth. That slows the sender too, who has only so many requests
// under way.
void StorageService::run_throttled(std::uint64_t bytes, base::Task transfer) {
    if (queued_bytes_ > most_queued_bytes) base::fail(base::Code::try_again, "the node's disk is behind");
    const auto delay =
        owner_limits_.throttle.book(bytes, owner_limits_.bytes_per_second(), base::now(), net::hold_time);
    if (!delay) base::fail(base::Code::try_again, "the node is at its bandwidth limit");
    queued_bytes_ += bytes;
    if (*delay == base::Duration::zero()) return transfer();
    const auto slot = delayed_.emplace(delayed_.end());
    *slot = loop_.after(*delay, [this, slot, transfer = std::move(transfer)] {
        delayed_.erase(slot);
        transfer();
    });
}

void StorageService::write_piece(const net::Incoming<schemas::WritePiece>& in) {
    owner_limits_.require_idle();
    const std::uint64_t size_bytes = in.bulk.view.size();
    const auto write = [this, request = in.request, bulk = in.bulk] {
        return store_.write_block(request, bulk.view, base::now());
    };
    const auto answer = [this, size_bytes, responder = in.responder](const auto& digest) {
        queued_bytes_ -= size_bytes;
        if (!digest.ok()) return responder.fail(digest.error());
        const std::uint64_t share = credit_pool_bytes / std::max<std::size_t>(store_.uploads_under_way(), 1);
        responder.reply({std::min(share, most_credit_bytes), digest.value().value_or(base::Digest{})});
    };
    run_throttled(size_bytes, [this, write, answer] { base::offload(pool_, loop_, write, answer); });
}

void StorageService::read_piece(const net::Incoming<schemas::ReadPiece>& in) {
    if (owner_limits_.refuses_reads()) owner_limits_.require_idle();
    const segment::Run pieces{in.request.piece, in.request.more + 1};
    // The bandwidth is booked before the read, so that a request which waits for its turn holds no buffer.
    const std::uint64_t asked_bytes = in.request.size_bytes != 0 ? in.request.size_bytes : segment::usual_piece_bytes;
    const std::uint64_t size_bytes = std::min(store_.size_of(in.request.fragment), asked_bytes);
    const auto read = [this, key = in.request.fragment, pieces, asked_bytes] {
        FragmentStore::Block block = store_.read_block(key, pieces);
        if (block.bytes.size() > asked_bytes)
            base::fail(base::Code::invalid, "the pieces are larger than the request says");
        return block;
    };
    const auto answer = [this, size_bytes, responder = in.responder](const auto& piece) {
        queued_bytes_ -= size_bytes;
        if (!piece.ok()) return responder.fail(piece.error());
        responder.reply({piece.value().digests}, piece.value().bytes.share());
    };
    run_throttled(size_bytes, [this, read, answer] { base::offload(pool_, loop_, read, answer); });
}

}  // namespace ckpt::adr
