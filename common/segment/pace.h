// How fast each node moves one client's bytes, and which are far behind the others. It does no I/O.
#pragma once

#include <cstdint>
#include <map>

#include "common/base/bytes.h"
#include "common/base/clock.h"
#include "common/base/ids.h"

namespace ckpt::segment {

// A node's time counts while it owes an answer, and the client is there to hear it.
class Pace {
public:
    // How long a node must have been behind before that counts: a second, or less once the others have moved enough.
    struct Proof {
        std::uint64_t typical_bytes;
        double seconds;
    };
    // A few bytes take as long as one sync or seek does, and those vary widely on a healthy node.
    static constexpr Proof for_reads{512 * base::KiB, 0.1};
    // A wrong verdict costs a whole segment. And on the client's own full link, a connection that starts late takes
    // many round trips to get its share, and one that loses a packet may stand still for 0.2 s.
    static constexpr Proof for_writes{2 * base::MiB, 0.25};

    explicit Pace(Proof proof) : proof_(proof) {}

    // Call tick() this often while any transfer is open. A much longer gap is taken for a pause of the client's own.
    static constexpr base::Duration tick_period = std::chrono::milliseconds(20);

    void tick(base::Time now);
    void begin(const base::StoreId& node, std::uint64_t block_bytes, base::Time now);
    // `moved_bytes` is 0 for a transfer that failed or was given up.
    void end(const base::StoreId& node, std::uint64_t moved_bytes, base::Time now);

    // Bytes a second, of the median node. 0 until one has answered.
    double typical_rate() const { return median_without({}).rate(); }
    // The most that this node's rate can be: as if its next block arrived now. Infinite for one not yet tried.
    double best_rate(const base::StoreId& node) const;

    // Whether the node owes an answer, and has long enough been below a quarter of the others' rate.
    bool lags(const base::StoreId& node) const;

private:
    struct Record {
        double moved_bytes = 0;
        double seconds = 0;
        unsigned open = 0;
        std::uint64_t block_bytes = 0;  // of its oldest open transfer, or near enough

        double rate() const { return seconds > 0 ? moved_bytes / seconds : 0; }
    };

    Record median_without(const base::StoreId& node) const;

    Proof proof_;
    std::map<base::StoreId, Record> records_;
    base::Time last_tick_{};
};

}  // namespace ckpt::segment
