#include "adr/storage_service.h"

#include <algorithm>

#include "common/base/offload.h"

namespace ckpt::adr {
namespace {

using base::MiB;
using schemas::Role;

// The writers share the first as credit. Each may always send one piece, so a crowd of them can exceed it, and at
// the second they are told to try again.
constexpr std::uint64_t credit_pool_bytes = 12 * MiB;
constexpr std::uint64_t most_queued_bytes = 24 * MiB;
constexpr std::uint64_t most_credit_bytes = 2 * MiB;

}  // namespace

StorageService::StorageService(base::EventLoop& loop, net::Server& server, FragmentStore& store)
    : loop_(loop), store_(store) {
    const net::Server::Roles clients = {Role::admin, Role::user, Role::rank};
    server.accept<schemas::WritePiece>(clients, [this](const auto& in) { write_piece(in); });
    server.accept<schemas::ReadPiece>(clients, [this](const auto& in) { read_piece(in); });
    server.accept<schemas::WriteRecord>({Role::manager}, [this](const auto& in) { write_record(in); });
}

void StorageService::write_piece(const net::Incoming<schemas::WritePiece>& in) {
    if (queued_bytes_ > most_queued_bytes) base::fail(base::Code::try_again, "the node's disk is behind");
    const std::uint64_t size_bytes = in.bulk.view.size();
    queued_bytes_ += size_bytes;
    base::offload(
        pool_, loop_,
        [this, request = in.request, bulk = in.bulk] { return store_.write_piece(request, bulk.view, base::now()); },
        [this, size_bytes, responder = in.responder](const auto& digest) {
            queued_bytes_ -= size_bytes;
            if (!digest.ok()) return responder.fail(digest.error());
            const std::uint64_t share = credit_pool_bytes / std::max<std::size_t>(store_.uploads_under_way(), 1);
            responder.reply({std::min(share, most_credit_bytes), digest.value().value_or(base::Digest{})});
        });
}

void StorageService::read_piece(const net::Incoming<schemas::ReadPiece>& in) {
    base::offload(
        pool_, loop_, [this, request = in.request] { return store_.read_piece(request.fragment, request.piece); },
        [responder = in.responder](const auto& piece) {
            if (!piece.ok()) return responder.fail(piece.error());
            responder.reply({piece.value().digests}, piece.value().bytes.share());
        });
}

void StorageService::write_record(const net::Incoming<schemas::WriteRecord>& in) {
    base::offload(
        pool_, loop_,
        [this, request = in.request] {
            store_.write_record(request);
            return schemas::WriteRecord::Reply{};
        },
        [responder = in.responder](const auto& reply) {
            reply.ok() ? responder.reply(reply.value()) : responder.fail(reply.error());
        });
}

}  // namespace ckpt::adr
