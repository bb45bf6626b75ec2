// The one way to read a checkpoint: it pins the version, follows fragments that move, and falls back to older ones.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>

#include "libckpt/store/parts.h"
#include "libckpt/store/session.h"

namespace ckpt::store {

class PinnedCheckpoint;

struct ReadRequest {
    std::string job{};
    std::uint64_t version = 0;       // 0 is the newest that can be restored
    std::uint64_t below = 0;         // unless 0, only versions below it count
    unsigned rank = 0;               // the part to open at once; the others are opened when they are first needed
    bool all_parts = false;          // opens them all at once instead
    bool even_out_of_reach = false;  // takes a version that too few nodes hold now, instead of passing over it
    bool local_only = false;         // does not recall a version from other clusters
};

// What Reader::check_fragments() has found out about one segment.
struct SegmentCheck {
    struct Fault {
        std::string node;
        base::Error error;
    };
    schemas::SegmentShape shape{};
    std::size_t fragments = 0;
    std::map<unsigned, Fault> faults{};  // by the fragment's index
};

// One version of a job, which is not retired while the reader exists. It belongs to the session's thread.
//
// Reads throw Code::unavailable, naming the nodes, only when too few fragments can be fetched from where the manager
// says that they are now. They throw Code::denied when the session has not the right key.
class Reader final : public Parts {
public:
    // Throws Code::not_found when there is no such version, and Code::unavailable when none is within reach. Waits
    // while the manager recalls the version from other clusters.
    Reader(Session& session, const ReadRequest& request);
    ~Reader() override;

    const schemas::CheckpointRecord& record() const override;
    const schemas::PartRecord& part(unsigned rank);
    const schemas::Manifest& manifest(unsigned rank) override;
    const schemas::Entry* region(unsigned rank, const std::string& name) override;
    ReadEntries reader(unsigned rank) override;
    void warn_of_damage(unsigned rank) override;
    void forget_manifest(unsigned rank) override;

    // Logs why a newer version was passed over, if one was.
    void warn_if_not_newest() const;

    // These two cover the parts that the request opened at once. The first gives the size of their segments. The second
    // reads every fragment, parity included, and tells `progress` the size of each segment that it has done.
    std::uint64_t stored_bytes() const;
    std::vector<SegmentCheck> check_fragments(const std::function<void(std::uint64_t bytes)>& progress);

private:
    struct Part {
        std::shared_ptr<PinnedCheckpoint> checkpoint;
        const schemas::PartRecord* record = nullptr;
        std::optional<schemas::Manifest> manifest;
        std::map<std::string, const schemas::Entry*> regions;
    };

    Part& open(unsigned rank);

    Session& session_;
    std::shared_ptr<PinnedCheckpoint> first_;
    std::map<unsigned, Part> parts_;
};

// Whether an older version might be readable where this error stopped the reading of one.
bool is_read_failure(const base::Error& error);

// Whether the nodes or the manager are to blame for an error in reading, and not the program that reads.
bool is_outage(const base::Error& error);

// Opens the newest version below `unreadable`, whose reading `cause` has stopped, and warns of that. Returns null if no
// older one can be opened.
std::unique_ptr<Reader> fall_back(Session& session, ReadRequest request, std::uint64_t unreadable,
                                  const base::Error& cause);

// Calls `read` with the requested version. Unless the request names one, a version that turns out to be unreadable
// gives way to the next older, with a warning. So `read` must leave nothing behind when it throws.
void read_with_fallback(Session& session, const ReadRequest& request, const std::function<void(Reader&)>& read);

// The content of one segment, for a caller that has the catalog at hand and has looked the locations up itself.
base::SharedBytes read_segment(Session& session, const schemas::SegmentRecord& record,
                               std::span<const schemas::Location> locations, const std::string& ticket);

}  // namespace ckpt::store
