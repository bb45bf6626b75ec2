// One answer of the manager to OpenCheckpoint, kept pinned and up to date. Only the Reader uses it.
#pragma once

#include <map>
#include <memory>
#include <span>

#include "common/segment/piece_fetcher.h"
#include "libckpt/store/parts.h"
#include "libckpt/store/session.h"

namespace ckpt::store {

// Where a checkpoint's fragments were at one moment, and the means to fetch them from there.
struct FragmentMap {
    FragmentMap(Session& session, std::vector<schemas::SegmentRecord> records,
                std::span<const schemas::Location> locations, std::span<const std::string> tickets);

    // Whether any fragment of the segment at that index can be tried somewhere that `older` did not know of.
    bool has_moved_since(const FragmentMap& older, std::size_t segment) const;
    bool has_moved_since(const FragmentMap& older) const;

    std::vector<schemas::SegmentRecord> segments;
    segment::PieceFetcher fetcher;
};

// The checkpoint is not retired while this exists, but its fragments may still move: nodes are drained, repaired, or
// come back at other addresses.
class PinnedCheckpoint {
public:
    // The request's lease is filled in here. Waits while the manager recalls the checkpoint from other clusters.
    PinnedCheckpoint(Session& session, schemas::OpenCheckpoint request);
    PinnedCheckpoint(const PinnedCheckpoint&) = delete;
    PinnedCheckpoint& operator=(const PinnedCheckpoint&) = delete;
    ~PinnedCheckpoint();

    // Without its segments, which are in fragments().
    const schemas::CheckpointRecord& record() const { return record_; }
    // Set when a newer version was passed over.
    const std::string& warning() const { return warning_; }

    // Shared, so that a read that is under way keeps its map when a newer one arrives.
    std::shared_ptr<const FragmentMap> fragments() const { return fragments_; }
    // Asks the manager where the fragments are now. Returns false if the checkpoint has been removed meanwhile.
    bool refresh_locations();

    // Gives each extent's content to the sink exactly once. When too few fragments can be fetched, it refreshes their
    // locations and goes on from the same block.
    void read(const schemas::PartRecord& part, std::vector<Extent> extents, const std::optional<DataKey>& key,
              const Sink& sink);

    // What was wrong with each node that the reads so far had to decode around, by name.
    const std::map<std::string, base::Error>& troubles() const { return troubles_; }

private:
    void adopt_locations(schemas::OpenCheckpoint::Reply& reply);
    std::optional<base::Error> read_from_known_locations(const schemas::PartRecord& part,
                                                         std::span<const Extent>& unread,
                                                         const std::optional<DataKey>& key, const Sink& sink);

    Session& session_;
    schemas::OpenCheckpoint request_;
    schemas::CheckpointRecord record_;
    std::string warning_;
    std::shared_ptr<const FragmentMap> fragments_;
    std::map<std::string, base::Error> troubles_;
};

// Throws unless this release can read a record or a manifest of that format.
void require_known_format(std::uint16_t format);

// How often the locations are refreshed for one block. Fragments that keep moving cannot hold a reader for ever.
constexpr unsigned most_location_refreshes = 8;

}  // namespace ckpt::store
