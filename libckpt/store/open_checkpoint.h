// A checkpoint that is being read. It is not retired while this exists.
#pragma once

#include <functional>
#include <span>

#include "common/segment/piece_fetcher.h"
#include "libckpt/store/session.h"

namespace ckpt::store {

class OpenCheckpoint {
public:
    // Gets an entry's bytes a block at a time, in order, already verified.
    using Sink = std::function<void(const schemas::Entry& entry, std::uint64_t offset, base::ByteView bytes)>;

    // The request's lease is filled in here.
    OpenCheckpoint(Session& session, schemas::OpenCheckpoint request);
    OpenCheckpoint(const OpenCheckpoint&) = delete;
    OpenCheckpoint& operator=(const OpenCheckpoint&) = delete;
    ~OpenCheckpoint();

    const schemas::CheckpointRecord& record() const { return opened_.checkpoint; }
    // Set when a newer version was passed over.
    const std::string& warning() const { return opened_.warning; }
    const segment::PieceFetcher& fetcher() const { return fetcher_; }

    // Both throw Code::unavailable, naming the nodes, when too few fragments can be read.
    schemas::Manifest read_manifest(const schemas::PartRecord& part);
    void read(const schemas::PartRecord& part, std::span<const schemas::Entry* const> entries, const Sink& sink);

    // Logs each node whose damage the reads so far had to decode around.
    void warn_of_damage() const;

private:
    Session& session_;
    schemas::OpenCheckpoint::Reply opened_;
    segment::PieceFetcher fetcher_;
    std::map<std::string, base::Error> troubles_;
};

// Whether an older version might be readable where this error stopped the reading of one.
bool is_read_failure(const base::Error& error);

}  // namespace ckpt::store
