// Serves storage.capnp from a FragmentStore. The loop only hands requests to the pool.
#pragma once

#include "adr/fragment_store.h"
#include "common/net/server.h"

namespace ckpt::adr {

class StorageService {
public:
    StorageService(base::EventLoop& loop, net::Server& server, FragmentStore& store);

private:
    void write_piece(const net::Incoming<schemas::WritePiece>& in);
    void read_piece(const net::Incoming<schemas::ReadPiece>& in);
    void write_record(const net::Incoming<schemas::WriteRecord>& in);

    base::EventLoop& loop_;
    FragmentStore& store_;
    std::uint64_t queued_bytes_ = 0;
    base::WorkerPool pool_{4};
};

}  // namespace ckpt::adr
