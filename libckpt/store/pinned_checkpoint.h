// A checkpoint that is being read. It is not retired while this exists.
#pragma once

#include <functional>
#include <span>

#include "common/segment/piece_fetcher.h"
#include "libckpt/store/parts.h"
#include "libckpt/store/session.h"

namespace ckpt::store {

class OpenCheckpoint {
public:
    // The request's lease is filled in here. Waits while the manager recalls the checkpoint from other clusters.
    OpenCheckpoint(Session& session, schemas::OpenCheckpoint request);
    OpenCheckpoint(const OpenCheckpoint&) = delete;
    OpenCheckpoint& operator=(const OpenCheckpoint&) = delete;
    ~OpenCheckpoint();

    const schemas::CheckpointRecord& record() const { return opened_.checkpoint; }
    // Set when a newer version was passed over.
    const std::string& warning() const { return opened_.warning; }
    const segment::PieceFetcher& fetcher() const { return fetcher_; }

    // These throw Code::unavailable, naming the nodes, when too few fragments can be read, and Code::denied when the
    // session has not the right key.
    schemas::Manifest read_manifest(const schemas::PartRecord& part);
    void read(const schemas::PartRecord& part, std::span<const schemas::Entry* const> entries, const Sink& sink,
              const Filter& wanted = nullptr);
    // The same, for as long as this and the part exist.
    ReadEntries reader_of(const schemas::PartRecord& part);

    // Logs each node whose damage the reads so far had to decode around.
    void warn_of_damage() const;

private:
    void read_extents(const schemas::PartRecord& part, std::vector<Extent> extents, const std::optional<DataKey>& key,
                      const Sink& sink);

    Session& session_;
    schemas::OpenCheckpoint::Reply opened_;
    segment::PieceFetcher fetcher_;
    std::map<std::string, base::Error> troubles_;
};

// Whether an older version might be readable where this error stopped the reading of one.
bool is_read_failure(const base::Error& error);

// Calls `read` with the checkpoint. Unless the request names a version, one that turns out to be unreadable gives way
// to the next older, with a warning.
void read_with_fallback(Session& session, schemas::OpenCheckpoint request,
                        const std::function<void(OpenCheckpoint&)>& read);

}  // namespace ckpt::store
